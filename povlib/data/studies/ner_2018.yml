version: 1
extends: ehcvm
title: Niger
country: NER
year: 2018

prices:
  cpi: {value: 1.015063, source: consumer prices in the survey period over those of 2017}
  inflation_2017_to_2021: {value: 1.072789, source: World Bank WDI FP.CPI.TOTL}
  population: {value: 22188069, source: World Bank WDI SP.POP.TOTL for 2018}

predictors:
  region:
    categories:
      Agadez: 1
      Diffa: 2
      Dosso: 3
      Maradi: 4
      Tahoua: 5
      Tillabéri: 6
      Zinder: 7
      Niamey: 8
