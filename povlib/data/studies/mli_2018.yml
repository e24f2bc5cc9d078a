version: 1
extends: ehcvm
title: Mali
country: MLI
year: 2018

prices:
  cpi: {value: 0.993515, source: consumer prices in the survey period over those of 2017}
  inflation_2017_to_2021: {value: 1.029575, source: World Bank WDI FP.CPI.TOTL}
  population: {value: 20442030, source: World Bank WDI SP.POP.TOTL for 2018}

predictors:
  region:
    categories:
      Kayes: 1
      Koulikoro: 2
      Sikasso: 3
      Ségou: 4
      Mopti: 5
      Tombouctou: 6
      Gao: 7
      Kidal: 8
      Bamako: 9
      Taoudénit: 10
      Ménaka: 11
