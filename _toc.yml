# Pages are named by their path in the repository. book/build.py makes two kinds from
# notebooks/country.py: book/countries/*, one for each folder of book/results/countries/, and
# book/demonstration. A part with no chapters is left out.
format: jb-book
root: book/index
parts:
  - caption: Explore
    chapters:
  - caption: Results
    chapters:
  - caption: Countries
    chapters:
      - glob: book/countries/*
      - glob: book/demonstration
  - caption: Variations
    chapters:
  - caption: The world
    chapters:
  - caption: A programme
    chapters:
  - caption: Theory
    chapters:
  - caption: Manual
    chapters:
      - file: book/manual/api
  - caption: Sources
    chapters:
      - file: book/references
