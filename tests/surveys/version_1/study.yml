# A study of format version 1, which every later povlib must read alike. Do not edit.
version: 1
title: An example
country: TGO
year: 2018

files:
  - households.dta
  - {path: dwellings.csv, keys: hhid}
roster:
  path: members.csv
  members: {resident: yes}

id: hhid
weight: hhweight
size: hhsize
cluster: village
strata: region

consumption:
  column: spending
  per: household
  period: year
  unit: local
  divide_by:
    - {name: prices in the month of the interview, column: deflator, source: the survey}

prices:
  currency: XOF
  ppp_year: 2017
  cpi: {value: 1.01, source: made up for this example}
  inflation_2017_to_2021: 1.08
  population: 1000000

predictors:
  region: {group: geography}
  hhsize: {label: Members of the household}
  roof:
    categories: {thatch: 1, durable: [2, 3]}
  goats: {empty: 0, missing: -99}
  children: {count: {age: {max: 17}}}
  best_schooling: {highest: schooling, among: {age: {min: 18}}}

extras: [language]
report_by: [region, language]
