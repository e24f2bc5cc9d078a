# Pages are named by their source. notebooks/country stands for a page for each country.
format: jb-book
root: notebooks/index
parts:
  - caption: Explore
    chapters:
      - file: book/explorer
  - caption: Theory
    chapters:
      - {file: notebooks/price, title: Why the gap is not the price}
      - {file: notebooks/equity, title: Putting the poorest first}
      - {file: notebooks/gap, title: The gap rule}
      - {file: notebooks/rate, title: The rate rule}
      - {file: notebooks/binary, title: One amount for all}
      - {file: notebooks/welfare_rule, title: The welfare rule}
      - {file: notebooks/oracle, title: The oracle}
      - {file: notebooks/method, title: Learning and scoring a rule}
  - caption: The countries
    chapters:
      - {file: notebooks/togo, title: Togo in full}
      - {file: notebooks/together, title: The countries together}
  - caption: Variations
    chapters:
      - {file: notebooks/line, title: The $3.00 line}
      - {file: notebooks/welfare, title: Welfare against the gap}
      - {file: notebooks/geography, title: Geography alone}
      - {file: notebooks/satellite, title: Satellite predictors}
      - {file: notebooks/training_size, title: The size of the survey}
      - {file: notebooks/questions, title: How many questions}
  - caption: The world
    chapters:
      - {file: notebooks/world, title: The paper's line}
      - {file: notebooks/model, title: A model for every country}
      - {file: notebooks/outlook, title: What the model adds}
      - {file: notebooks/exchange_rates, title: Exchange rates}
      - {file: notebooks/left_out, title: What the number leaves out}
  - caption: A programme
    chapters:
      - {file: notebooks/design, title: The price of simplicity}
      - {file: notebooks/confidence, title: A promise with confidence}
      - {file: notebooks/scorecard, title: From a rule to payments}
      - {file: notebooks/who_is_left_out, title: Who is left out}
      - {file: notebooks/staleness, title: How fast a rule goes stale}
      - {file: notebooks/audit, title: Auditing a programme}
  - caption: Manual
    chapters:
      - file: book/manual/estimate
      - file: book/manual/your-survey
      - file: book/manual/study-file
      - file: book/manual/checks
      - file: book/manual/commands
      - file: book/manual/running
      - file: book/manual/programme
      - file: book/manual/registries
      - file: book/manual/audit
      - file: book/manual/world
      - file: book/manual/variations
      - file: book/manual/api
      - file: book/manual/extending
      - file: book/manual/upgrading
  - caption: Appendix
    chapters:
      - {file: notebooks/replication, title: Replicating the paper}
      - {file: notebooks/benchmark, title: The benchmark}
      - file: notebooks/country
      - file: book/references
