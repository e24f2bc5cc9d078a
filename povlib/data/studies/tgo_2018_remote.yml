# Togo, with Meta's Relative Wealth Index round each cluster. The cover file of 2021 has the
# clusters' public coordinates, under their numbers of 2018.
version: 2
extends: tgo_2018
title: Togo, with the Relative Wealth Index
source: >-
  Beside the files of tgo_2018, put the cover file of Togo's EHCVM of 2021, from
  https://microdata.worldbank.org, and Meta's Relative Wealth Index for Togo, from
  https://data.humdata.org/dataset/relative-wealth-index. All are free.

modules:
  places: {path: s00_me_tgo2021.*, keys: grappe, unmatched: keep}

remote:
  module: places
  latitude: GPS__Latitude
  longitude: GPS__Longitude
  points: tgo_relative_wealth_index.*
  bands: rwi
  within_km: [5, 10, 25]
