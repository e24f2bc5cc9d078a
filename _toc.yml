# Pages are named by their path in the repository. book/build.py makes two kinds from
# notebooks/country.py: book/countries/*, one for each folder of book/results/countries/, and
# book/demonstration. A part with no chapters is left out.
format: jb-book
root: book/index
parts:
  - caption: Explore
    chapters:
      - file: book/explorer
  - caption: Results
    chapters:
      - {file: book/findings/togo, title: Togo in full}
      - {file: book/findings/together, title: The countries together}
      - {file: book/findings/replication, title: Replicating the paper}
      - {file: book/findings/benchmark, title: Cheaper and faster}
      - {file: book/findings/paper-map, title: A map of the paper}
  - caption: Countries
    chapters:
      - glob: book/countries/*
      - glob: book/demonstration
  - caption: Variations
    chapters:
      - {file: book/variations/line, title: The $3.00 line}
      - {file: book/variations/welfare, title: Welfare against the gap}
      - {file: book/variations/geography, title: Geography alone}
      - {file: book/variations/satellite, title: Satellite predictors}
      - {file: book/variations/training-size, title: The size of the survey}
      - {file: book/variations/questions, title: Twenty predictors}
  - caption: The world
    chapters:
      - {file: book/world/global-cost, title: The cost for the world}
      - {file: book/world/exchange-rates, title: Exchange rates}
      - {file: book/world/left-out, title: What the number leaves out}
  - caption: A programme
    chapters:
      - {file: book/programme/confidence, title: A promise with confidence}
      - {file: book/programme/scorecard, title: The scorecard}
      - {file: book/programme/questions, title: How many questions}
      - {file: book/programme/who-is-left-out, title: Who is left out}
      - {file: book/programme/staleness, title: How fast a rule goes stale}
  - caption: Theory
    chapters:
      - {file: book/theory/price, title: Why the gap is not the price}
      - {file: book/theory/equity, title: Putting the poorest first}
      - {file: book/theory/gap, title: The gap rule}
      - {file: book/theory/rate, title: The rate rule}
      - {file: book/theory/binary, title: One amount for all}
      - {file: book/theory/welfare, title: The welfare rule}
      - {file: book/theory/oracle, title: The oracle}
      - file: book/theory/method
  - caption: Manual
    chapters:
      - file: book/manual/your-survey
      - file: book/manual/study-file
      - file: book/manual/checks
      - file: book/manual/commands
      - file: book/manual/running
      - {file: book/manual/programme, title: The fit and assign commands}
      - {file: book/manual/world, title: The world and fetch commands}
      - file: book/manual/variations
      - file: book/manual/api
      - file: book/manual/extending
  - caption: Sources
    chapters:
      - file: book/references
