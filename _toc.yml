format: jb-book
root: book/index
parts:
  - caption: Twenty minutes
    chapters:
      - file: book/paper
  - caption: The paper
    numbered: 1
    chapters:
      - file: notebooks/model
      - file: notebooks/one_cell
      - file: notebooks/clusters
      - file: notebooks/weak_alignment
      - file: notebooks/heterogeneity
      - file: notebooks/particles
      - file: notebooks/three_dimensions
      - file: notebooks/durotaxis
  - caption: Going deeper
    numbered: 1
    chapters:
      - file: notebooks/steering
      - file: notebooks/speed
      - file: notebooks/break_up
      - file: notebooks/span
      - file: notebooks/vessel
      - file: notebooks/mechanisms
      - file: notebooks/cluster_formation
  - caption: Your turn
    numbered: 1
    chapters:
      - file: notebooks/playground
      - file: notebooks/own_hypothesis
      - file: notebooks/real_cells
      - file: notebooks/spinning
      - file: notebooks/own_tracks
  - caption: The audit
    chapters:
      - file: book/scoreboard
      - file: notebooks/choices
      - file: book/methods
  - caption: Reference
    chapters:
      - file: book/symbols
      - file: book/bibliography
  - caption: Manual
    chapters:
      - file: book/using
      - file: book/rules
      - file: book/live
      - file: book/reading-tracks
      - file: book/tracks
      - file: book/analysis
      - file: book/size-law
      - file: book/large-runs
      - file: book/limits
      - file: book/performance
      - file: book/engine
      - file: book/extending
      - file: book/publishing
      - file: book/api
