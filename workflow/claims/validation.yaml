# What the validation must show. paper.yaml explains the keys; `published` is the required value.

- data: validation
  published: 1
  tolerance: 0
  basis: it is the share of the energies for which the statement holds
  share_below: 1
  claims:
    - {id: error_bars_hold, says: No true error exceeds its estimate beyond round-off, column: excess}
    - {id: tolerance_reached, says: Every solve converges with its estimates inside the tolerance, column: over_tolerance}
    - {id: answers_good_enough, says: The independent answer is more certain than the estimate that it judges, column: doubt}

- data: validation
  tolerance: 0
  basis: it is a count
  claims:
    - {id: every_state_found, says: The number of states less the known number, column: miscount, published: 0}
    - {id: grid_states_found, says: "The same for the grid alone, which must take some problems", rows: {method: grid}, column: miscount, published: 0}

- data: trials
  published: 0
  tolerance: 0
  basis: it is a count
  claims:
    - {id: trial_bars_hold, says: "No true error of a seeded trial exceeds its estimate, converged or not", column: excess, share_below: 1, published: 1, basis: it is the share of the trials in which the statement holds}
    - {id: trial_states_found, says: The number of states of a trial less the exact number, column: miscount}
    - {id: methods_agree, says: "The states that one method lacks or labels otherwise, in the cross-checks", rows: {method: both}, column: miscount}
    - {id: trials_converge, says: Trials that miss their tolerance for another cause than round-off, column: given_up}
