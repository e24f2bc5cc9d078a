# What the West African surveys share: the Enquête Harmonisée sur les Conditions de Vie des
# Ménages, collected by each statistics office with WAEMU and the World Bank. The predictors follow
# the rubric of Sahoo et al. Categories are named in English, and listed with the files' codes.
version: 2
source: >-
  Download the country's Enquête Harmonisée sur les Conditions de Vie des Ménages (EHCVM), in
  Stata format, from https://microdata.worldbank.org. It is free.

files:
  - ehcvm_welfare_{country}{year}.*
  - ehcvm_menage_{country}{year}.*
roster:
  path: ehcvm_individu_{country}{year}.*
  keys: [grappe, menage]
  members: {resid: 1}
  optional: true
modules:
  # A row of this kind is the use value of a good that the household owns. Its amount is part of
  # consumption, so only that the row exists is read.
  goods:
    path: ehcvm_conso_{country}{year}.*
    where: {modep: 4}
    optional: true

id: hhid
weight: hhweight
size: hhsize
cluster: grappe
strata: [region, milieu]

# Not pcexp, which is also deflated for regional prices: the international line is not.
consumption:
  column: dtot
  per: household
  period: year
  unit: local
  divide_by:
    - {name: prices in the month of the interview, column: def_temp, source: the survey}

prices:
  currency: XOF
  ppp_year: 2017

report_by: [region, milieu, hgender]

predictors:
  region: {label: Region, group: geography}
  milieu: {label: Urban or rural, group: geography, categories: {urban: 1, rural: 2}}

  hhsize: {label: Members of the household}
  hgender: {label: Sex of the head, categories: {male: 1, female: 2}}
  hage: {label: Age of the head}
  hmstat:
    label: Marital status of the head
    categories:
      single: 1
      married, monogamous: 2
      married, polygamous: 3
      cohabiting: 4
      widowed: 5
      divorced: 6
      separated: 7
  heduc:
    label: Education of the head
    categories: &education
      none: 1
      pre-school: 2
      primary: 3
      lower secondary: 4
      lower technical: 5
      upper secondary: 6
      upper technical: 7
      post-secondary: 8
      higher: 9
  hdiploma:
    label: Highest diploma of the head
    categories:
      none: 0
      primary certificate: 1
      lower secondary certificate: 2
      vocational certificate: 3
      technician's certificate: 4
      baccalaureate: 5
      two-year degree: 6
      bachelor's degree: 7
      four-year degree: 8
      master's degree: 9
      doctorate: 10
  halfab: {label: The head is literate, categories: &yes_no {no: 0, yes: 1}}
  hhandig: {label: The head has a major disability, categories: *yes_no}
  hbranch:
    label: Industry of the head's work
    empty: not working
    categories:
      crops: 1
      livestock or fishing: 2
      mining: 3
      other industry: 4
      construction: 5
      trade: 6
      restaurants or hotels: 7
      transport or communications: 8
      education or health: 9
      personal services: 10
      other services: 11
  hcsp:
    label: Occupation of the head
    empty: not working
    categories:
      senior manager: 1
      middle manager: 2
      skilled worker: 3
      unskilled worker: 4
      labourer or domestic help: 5
      paid apprentice: 6
      unpaid apprentice: 7
      family worker: 8
      self-employed: 9
      employer: 10
  hsectins:
    label: Employer of the head
    empty: not working
    categories:
      government: 1
      public enterprise: 2
      private enterprise: 3
      association: 4
      a household: 5
      international body: 6

  logem:
    label: Tenure of the dwelling
    categories: {owner with title: 1, owner without title: 2, tenant: 3, other: 4}
  mur: {label: Walls of durable material, categories: *yes_no}
  toit: {label: Roof of durable material, categories: *yes_no}
  sol: {label: Floor of durable material, categories: *yes_no}
  eauboi_ss: {label: Safe drinking water in the dry season, categories: *yes_no}
  eauboi_sp: {label: Safe drinking water in the rainy season, categories: *yes_no}
  elec_ac: {label: Connected to the electricity grid, categories: *yes_no}
  elec_ur: {label: Uses grid electricity, categories: *yes_no}
  elec_ua: {label: Uses solar power or a generator, categories: *yes_no}
  ordure: {label: Safe disposal of rubbish, categories: *yes_no}
  toilet: {label: Sanitary toilet, categories: *yes_no}
  eva_toi: {label: Safe disposal of excreta, categories: *yes_no}
  eva_eau: {label: Safe disposal of waste water, categories: *yes_no}

  tv: {label: Owns a television, categories: *yes_no}
  fer: {label: Owns an electric iron, categories: *yes_no}
  frigo: {label: Owns a fridge or freezer, categories: *yes_no}
  cuisin: {label: Owns a gas or electric cooker, categories: *yes_no}
  ordin: {label: Owns a computer, categories: *yes_no}
  decod: {label: Owns a decoder or satellite dish, categories: *yes_no}
  car: {label: Owns a car, categories: *yes_no}
  superf: {label: Farmland in hectares, empty: 0}
  grosrum: {label: Cattle and other large livestock, empty: 0}
  petitrum: {label: Sheep and goats, empty: 0}
  porc: {label: Pigs, empty: 0}
  lapin: {label: Rabbits, empty: 0}
  volail: {label: Poultry, empty: 0}

  # The mobile phone, 835, is left out by the rubric.
  owns:
    label: Owns
    module: goods
    each: codpr
    items:
      lounge suite: 801
      dining table: 802
      bed: 803
      mattress: 804
      wardrobe: 805
      carpet: 806
      electric iron: 807
      charcoal iron: 808
      cooker: 809
      gas cylinder: 810
      hotplate: 811
      microwave or electric oven: 812
      improved stove: 813
      electric mixer: 814
      hand mixer or juicer: 815
      fridge: 816
      freezer: 817
      standing fan: 818
      radio: 819
      television: 820
      video or DVD player: 821
      satellite dish: 822
      washing machine: 823
      vacuum cleaner: 824
      air conditioner: 825
      lawnmower: 826
      generator: 827
      car: 828
      moped: 829
      bicycle: 830
      camera: 831
      camcorder: 832
      hi-fi: 833
      fixed telephone: 834
      tablet: 836
      computer: 837
      printer or fax: 838
      video camera: 839
      guitar: 842
      piano or other instrument: 843

  young_children: {label: Children under 6, count: {age: {max: 5}}}
  children: {label: Children under 18, count: {age: {max: 17}}}
  elders: {label: Members aged 65 or more, count: {age: {min: 65}}}
  women: {label: Women aged 18 or more, count: {sexe: 2, age: {min: 18}}}
  pupils: {label: Children under 18 at school, count: {scol: 1, age: {max: 17}}}
  disabled: {label: Members with a major disability, count: {handig: 1}}
  adult_education:
    label: Best education among adults
    highest: educ_hi
    among: {age: {min: 18}}
    categories: *education
    empty: no adult
  women_education:
    label: Best education among women
    highest: educ_hi
    among: {sexe: 2, age: {min: 18}}
    categories: *education
    empty: no woman
