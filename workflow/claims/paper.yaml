# Every number and checkable statement of the paper, in its order. The solver never reads this file.
#
# A claim inherits the keys of its group.
#   data, rows, column  the values that it is about: rows maps a column to a value, a list of
#                       values, or an open interval {above, below}. All of them must be in the data
#   methods             the paper's degree and eta, where there are several pairs; one pair stands in
#                       rows. So a method that is added to config.yaml changes no verdict
#   take                worst (the default: the one farthest from what is required), min or max
#   log10               compare decimal logarithms
#   share_below         compare the share of the values that are below this; 1 means all
#   tolerance, basis    how near `published` they must be, and why
#   ours, within, why   a known difference: the value is held to ours in place of the paper's
#   kind                claim (the default: the paper states it), finding (we do), regression (a
#                       result of ours, under `stored` in place of `published`), or setting (a sum
#                       on config.yaml, with no solve); they are counted apart
#   expected            in place of `published`, for a finding that we derive
#   item                the figure or table that the article counts it under; by default its data
#   needs               for a group: a section that the configs of earlier releases lack. With such a
#                       config the group is left out

- data: figure_01
  claims:
    - id: reference_lambda_1
      says: The reference ground state of the Lorentzian-cubed well with beta = 5
      rows: {method: reference}
      column: energy
      published: -2.9149185630
      tolerance: 1e-10
      basis: &digit a unit of the last printed digit
    - {id: figure_01_mesh_size, kind: setting, says: 80 elements have the size 0.5, rows: {degree: 1, eta: 0}, column: h, published: 0.5, tolerance: 1e-15, basis: &exact it is exact up to round-off}

- &all
  published: 1
  tolerance: 0
  basis: it is the share of the cases in which the statement holds
  says: Every method catches the state on the coarse mesh (read as an L2 error below a quarter)
  column: psi_error
  share_below: 0.25
  claims:
    - {id: figure_01_shape, data: figure_01, methods: &four [{degree: 1, eta: [0, 1/12]}, {degree: 2, eta: [0, 1/720]}]}
    - {id: figure_02_shape, data: figure_02, methods: *four}

- <<: *all
  says: Softening helps the eigenvalue more than it helps the wave function
  methods: &soft [{degree: 1, eta: 1/12}, {degree: 2, eta: 1/720}]
  column: energy_over_psi
  share_below: 1
  claims:
    - {id: figure_01_gain, data: figure_01}
    - {id: figure_02_gain, data: figure_02}

- &helps
  <<: *all
  says: The soft method has the smaller error for every sampled eta in the stated range
  column: over_plain
  share_below: 1
  claims:
    - {id: figure_03_softfem_range, data: figure_03, rows: &to_1_6 {degree: 1, eta: {above: 0, below: 1/6}}}
    - {id: figure_03_softiga_range, data: figure_03, rows: &to_1_360 {degree: 2, eta: {above: 0, below: 1/360}}}
    - {id: figure_04_softfem_range, data: figure_04, rows: *to_1_6}
    - {id: figure_04_softiga_range, data: figure_04, rows: *to_1_360}
    - id: figure_03_second_error_smaller
      says: The second eigenvalue has the smaller error, at each eta that the paper names
      data: figure_03
      methods: [{degree: 1, eta: [0, 1/24, 1/12]}, {degree: 2, eta: [0, 1/1440, 1/720]}]
      rows: {state: 2}
      column: over_first
    - id: figure_03_linear
      says: The error is nearly linear in eta (read as within 1 % of its range)
      data: figure_03
      methods: [*to_1_6, *to_1_360]
      column: bend
      share_below: 0.01

- says: The eta with the least error
  column: best_eta
  basis: we take it as read off a plot of [0, 2 eta], which resolves about a twentieth of that range
  claims:
    - {id: figure_03_softfem_best, data: figure_03, rows: *to_1_6, published: 1/12, tolerance: 1/120}
    - {id: figure_03_softiga_best, data: figure_03, rows: *to_1_360, published: 1/720, tolerance: 1/7200}
    - {id: figure_04_softfem_best, data: figure_04, rows: *to_1_6, published: 1/12, tolerance: 1/120}
    - {id: figure_04_softiga_best, data: figure_04, rows: *to_1_360, published: 1/720, tolerance: 1/7200}

- says: The error at the best eta on 400 elements
  column: error
  basis: *digit
  data: figure_03
  claims:
    - {id: figure_03_softfem_error_1, rows: {degree: 1, eta: 1/12, state: 1}, published: 2.21e-5, tolerance: 1e-7}
    - {id: figure_03_softfem_error_2, rows: {degree: 1, eta: 1/12, state: 2}, published: 1.61e-5, tolerance: 1e-7}
    - {id: figure_03_softiga_error_1, rows: {degree: 2, eta: 1/720, state: 1}, published: 1.17e-7, tolerance: 1e-9, ours: 3.978e-7, within: 1e-10, why: the printed value appears at eta = 1/675}
    - {id: figure_03_softiga_error_2, rows: {degree: 2, eta: 1/720, state: 2}, published: 1.20e-7, tolerance: 1e-9, ours: 3.109e-7, within: 1e-10, why: the printed value appears at eta = 1/675}
    - {id: figure_03_softiga_error_1_at_675, kind: finding, item: figure_03, says: &other The printed softIGA error at another eta, data: side_checks, rows: {check: other_eta, degree: 2, eta: 1/675, state: 1}, published: 1.17e-7, tolerance: 1e-9}
    - {id: figure_03_softiga_error_2_at_675, kind: finding, item: figure_03, says: *other, data: side_checks, rows: {check: other_eta, degree: 2, eta: 1/675, state: 2}, published: 1.20e-7, tolerance: 1e-9}
    - {id: figure_04_softfem_error, data: figure_04, rows: {degree: 1, eta: 1/12, state: 1}, published: 3.45e-7, tolerance: 1e-9}
    - {id: figure_04_softiga_error, data: figure_04, rows: {degree: 2, eta: 1/720, state: 1}, published: 1.66e-9, tolerance: 1e-11}

- <<: *helps
  says: The soft method has the smaller error on every mesh
  claims:
    - {id: figure_05_soft_better, data: figure_05, rows: {problem: &beta_1 [lorentzian_1, gaussian_1], degree: 1, eta: [1/24, 1/12]}}
    - {id: figure_06_soft_better, data: figure_06, rows: {problem: *beta_1, degree: 2, eta: [1/1440, 1/720]}}
    - {id: figure_07_soft_better, data: figure_07, rows: {problem: lorentzian_5}, methods: [{degree: 1, eta: [1/24, 1/12]}, {degree: 2, eta: [1/1440, 1/720]}]}
    - {id: figure_11_softfem_better, data: figure_11, rows: {problem: ratio_20, degree: 1, eta: 1/48}}
    - {id: figure_11_softiga_better_1, data: figure_11, rows: {problem: ratio_20, degree: 2, eta: 1/1440, state: 1}}
    - {id: figure_11_softiga_better_2, data: figure_11, rows: {problem: ratio_20, degree: 2, eta: 1/1440, state: 2}, ours: 1/6, within: 1e-12, why: "with the kappas exchanged, the second eigenvalue is better on the coarsest mesh only"}
    - {id: figure_08_soft_better, data: figure_08, rows: {degree: 2, eta: 1/720}}
    - {id: table_1_soft_better, data: table_1, methods: *soft}
    - {id: table_2_soft_better, data: table_2, methods: [{degree: 1, eta: 1/384}, {degree: 2, eta: 1/11520}]}

- &order
  says: The order of convergence
  column: order
  tolerance: 0.25
  basis: a fit on finite meshes, which must be far nearer to this order than to the next
  claims:
    - {id: figure_05_order, data: figure_05, rows: {problem: *beta_1, degree: 1, eta: [0, 1/24]}, published: 2}
    - {id: figure_05_superconvergence, data: figure_05, rows: {problem: *beta_1, degree: 1, eta: 1/12}, published: 4}
    - {id: figure_06_order, data: figure_06, rows: {problem: *beta_1, degree: 2, eta: [0, 1/1440]}, published: 4}
    - {id: figure_06_superconvergence, data: figure_06, rows: {problem: *beta_1, degree: 2, eta: 1/720}, published: 6}
    - {id: figure_07_softfem_order, data: figure_07, rows: {problem: lorentzian_5, degree: 1, eta: [0, 1/24], state: 2}, published: 2}
    - {id: figure_07_softfem_superconvergence, data: figure_07, rows: {problem: lorentzian_5, degree: 1, eta: 1/12, state: 2}, published: 4}
    - {id: figure_07_softiga_order, data: figure_07, rows: {problem: lorentzian_5, degree: 2, eta: [0, 1/1440], state: 2}, published: 4}
    - {id: figure_07_softiga_superconvergence, data: figure_07, rows: {problem: lorentzian_5, degree: 2, eta: 1/720, state: 2}, published: 6}
    - {id: figure_11_softfem_order, says: &plain With the paper's settings there is no superconvergence, data: figure_11, rows: {problem: ratio_20, degree: 1, eta: [0, 1/48], state: [1, 2]}, published: 2}
    - {id: figure_11_softiga_order, says: *plain, data: figure_11, rows: {problem: ratio_20, degree: 2, eta: [0, 1/1440], state: 2}, published: 4}
    - id: figure_11_softiga_order_first_state
      says: *plain
      data: figure_11
      rows: {problem: ratio_20, degree: 2, eta: 1/1440, state: 1}
      published: 4
      ours: 12.6
      within: 0.1
      why: the errors from x and from y cancel near 80 elements, so this slope is no true order

- says: The decimal logarithm of an error that the text gives as a power of ten
  column: error
  log10: true
  tolerance: 1
  basis: a unit of the last printed digit, here of the exponent
  claims:
    - {id: figure_05_finest_soft, data: figure_05, rows: {problem: *beta_1, degree: 1, eta: 1/12, elements: 4000}, published: -10}
    - {id: figure_05_finest_others, data: figure_05, rows: {problem: *beta_1, degree: 1, eta: [0, 1/24], elements: 4000}, published: -6}
    - {id: figure_06_finest_others, data: figure_06, rows: {problem: *beta_1, degree: 2, eta: [0, 1/1440], elements: 4000}, published: -11}
    - {id: figure_07_finest_soft, data: figure_07, rows: {problem: lorentzian_5, degree: 1, eta: 1/12, elements: 4000, state: 2}, published: -9}
    - {id: figure_07_finest_others, data: figure_07, rows: {problem: lorentzian_5, degree: 1, eta: [0, 1/24], elements: 4000, state: 2}, published: -5}
    - {id: figure_08_iga_least, data: figure_08, rows: {degree: 2, eta: 0}, take: min, published: -11}
    - {id: figure_08_softiga_least, data: figure_08, rows: {degree: 2, eta: 1/720}, take: min, published: -12, ours: -13.07, within: 0.05, why: there is no floor here; what is left is the error of the box}
    - {id: figure_08_iga_mesh, data: figure_08, rows: {degree: 2, eta: 0, half_width: 13, h: 0.02}, published: -10}
    - {id: figure_08_softiga_mesh, data: figure_08, rows: {degree: 2, eta: 1/720, half_width: 13, h: 0.1}, published: -10, ours: -8.773, within: 0.001, why: "h = 0.1 gives 1.7e-9, which agrees with the paper's own 1.66e-9 on 400 elements; 1e-10 takes h = 0.05"}
    - {id: figure_11_softfem_finest, data: figure_11, rows: {problem: ratio_20, degree: 1, eta: 1/48, elements: 80, state: 1}, published: -3.8, tolerance: 0.1}
    - {id: figure_11_softiga_finest, data: figure_11, rows: {problem: ratio_20, degree: 2, eta: 1/1440, elements: 80, state: 1}, published: -9}

- says: The softIGA error stops near 1e-12, which the paper puts down to quadrature
  column: error
  rows: {degree: 2, eta: 1/720, elements: 4000}
  claims:
    - {id: figure_06_floor, data: figure_06, rows: {problem: *beta_1}, take: max, published: 1e-12, tolerance: 9e-13, basis: a power of ten, ours: 0, within: 1e-14, why: "with p + 2 Gauss points the error falls on; the floor is round-off, which a sum of squares avoids"}
    # A row of the quadratic stiffness matrix is (kappa / h) (-1/6, -1/3, 1, -1/3, -1/6). Its sum is 0,
    # and whatever rounding leaves of that sum, over h, is added to a smooth state's eigenvalue,
    # provided that the rows round alike, as most do on a uniform mesh. One rounding is off by 0.21 eps
    # of its value in the root mean square, for eps = 2.2e-16. The matrix is symmetric, so there are
    # three independent ones, of weights 1, 2/3 and 1/3, which makes 0.21 sqrt(14/9) eps kappa / h^2 =
    # 2.9e-13 for kappa = 1/2 and h = 0.01.
    - id: figure_06_floor_is_round_off
      kind: finding
      item: figure_06
      says: In a textbook shift-invert solver the same matrices show the floor that their rounding predicts
      data: side_checks
      rows: {check: textbook_rms}
      log10: true
      expected: -12.54
      tolerance: 0.48
      basis: a factor of 3; upward, 2 is for up to four roundings of an entry and 1.5 for the scatter of 16 meshes; downward, the 2 allows for rows that round differently

- data: figure_08
  says: The line fitted to the error against the box
  basis: *digit
  tolerance: 0.01
  within: 0.001
  why: the paper does not give the points that it fitted; the exact slope is -2 sqrt(2 abs(lambda)) / ln 10 = -0.849
  claims:
    - {id: figure_08_iga_slope, rows: {degree: 2, eta: 0}, column: slope, published: -0.85}
    - {id: figure_08_iga_intercept, rows: {degree: 2, eta: 0}, column: intercept, published: 0.56, ours: 0.508}
    - {id: figure_08_softiga_slope, rows: {degree: 2, eta: 1/720}, column: slope, published: -0.86, ours: -0.8495}
    - {id: figure_08_softiga_intercept, rows: {degree: 2, eta: 1/720}, column: intercept, published: 0.62, ours: 0.508}

- data: side_checks
  column: value
  says: The number of bound states
  rows: {check: counts}
  tolerance: 0
  basis: &count it is a count
  claims:
    - {id: states_lorentzian_5, item: figure_02, rows: {problem: lorentzian_5}, published: 2}
    - {id: states_beta_1, item: figure_05, rows: {problem: [lorentzian_1, gaussian_1]}, published: 1}
    - {id: states_ratio_1, item: figure_12, rows: {problem: ratio_1}, published: 2}

- data: side_checks
  column: value
  says: A weight of the kinetic energy, here derived from the masses
  kind: setting
  rows: {check: kappas}
  tolerance: 1e-15
  basis: *exact
  claims:
    - {id: kappa_x_ratio_20, rows: {problem: ratio_20, axis: x}, published: 41/84}
    - {id: kappa_y_ratio_20, rows: {problem: ratio_20, axis: "y"}, published: 1/21}
    - {id: kappa_x_ratio_1, rows: {problem: ratio_1, axis: x}, published: 3/8}
    - {id: kappa_y_ratio_1, rows: {problem: ratio_1, axis: "y"}, published: 1/2}
    - {id: kappa_x_ratio_100, rows: {problem: ratio_100, axis: x}, published: 201/404}
    - {id: kappa_y_ratio_100, rows: {problem: ratio_100, axis: "y"}, published: 1/101}

- says: The states have the Born-Oppenheimer pattern, each with one more node in y than the last
  column: extra_nodes
  published: 0
  tolerance: 0
  basis: *count
  claims:
    - {id: figure_09_nodes, data: figure_09, rows: {degree: 1, eta: 1/48}}
    - {id: figure_10_nodes, data: figure_10, rows: {degree: 2, eta: 1/1440}}

- says: The state that is drawn has the softIGA eigenvalue of its table
  kind: finding
  column: energy
  tolerance: 1e-9
  basis: that of the table
  claims:
    - {id: figure_12_lambda_1, data: figure_12, published: -0.9777970864, rows: {degree: 2, eta: 1/720, state: 1}}
    - {id: figure_12_lambda_2, data: figure_12, published: -0.5425520381, rows: {degree: 2, eta: 1/720, state: 2}}
    - {id: figure_13_lambda_1, data: figure_13, published: -0.0365878244, rows: {degree: 2, eta: 1/11520, state: 1}}
    - {id: figure_13_lambda_2, data: figure_13, published: -0.0286770457, rows: {degree: 2, eta: 1/11520, state: 2}}

- data: whole_plane
  claims:
    - {id: states_ratio_100, kind: regression, item: figure_13, says: The number of bound states at mass ratio 100, rows: {table: table_2}, column: count, stored: 13, tolerance: 0, basis: *count}

- data: table_1
  column: energy
  says: An eigenvalue of Table 1
  tolerance: 1e-9
  basis: &fitted_box ten decimals are printed, but the box is inferred, which leaves the last one open
  claims:
    - {id: table_1_reference_lambda_1, published: -0.9777963446, rows: {method: reference, state: 1}}
    - {id: table_1_reference_lambda_2, published: -0.5425519761, rows: {method: reference, state: 2}}
    - {id: table_1_fem_lambda_1, published: -0.9762982419, rows: {degree: 1, eta: 0, state: 1}}
    - {id: table_1_fem_lambda_2, published: -0.5407396655, rows: {degree: 1, eta: 0, state: 2}}
    - {id: table_1_softfem_lambda_1, published: -0.9780472885, rows: {degree: 1, eta: 1/12, state: 1}}
    - {id: table_1_softfem_lambda_2, published: -0.5425343131, rows: {degree: 1, eta: 1/12, state: 2}}
    - {id: table_1_iga_lambda_1, published: -0.9777914437, rows: {degree: 2, eta: 0, state: 1}}
    - {id: table_1_iga_lambda_2, published: -0.5425448803, rows: {degree: 2, eta: 0, state: 2}}
    - {id: table_1_softiga_lambda_1, published: -0.9777970864, rows: {degree: 2, eta: 1/720, state: 1}}
    - {id: table_1_softiga_lambda_2, published: -0.5425520381, rows: {degree: 2, eta: 1/720, state: 2}}

- data: table_1
  column: error
  says: An error of Table 1
  basis: &difference a unit of the last printed digit, or 1e-9 as for the eigenvalues if that is more
  claims:
    - {id: table_1_fem_error_1, published: 1.4981e-03, tolerance: 1e-7, rows: {degree: 1, eta: 0, state: 1}}
    - {id: table_1_fem_error_2, published: 1.8123e-03, tolerance: 1e-7, rows: {degree: 1, eta: 0, state: 2}}
    - {id: table_1_softfem_error_1, published: 2.5094e-04, tolerance: 1e-8, rows: {degree: 1, eta: 1/12, state: 1}}
    - {id: table_1_softfem_error_2, published: 1.7663e-05, tolerance: 1e-9, rows: {degree: 1, eta: 1/12, state: 2}}
    - {id: table_1_iga_error_1, published: 4.9009e-06, tolerance: 1e-9, rows: {degree: 2, eta: 0, state: 1}}
    - {id: table_1_iga_error_2, published: 7.0958e-06, tolerance: 1e-9, rows: {degree: 2, eta: 0, state: 2}}
    - {id: table_1_softiga_error_1, published: 7.4175e-07, tolerance: 1e-9, rows: {degree: 2, eta: 1/720, state: 1}}
    - {id: table_1_softiga_error_2, published: 6.1979e-08, tolerance: 1e-9, rows: {degree: 2, eta: 1/720, state: 2}}

- data: table_2
  column: energy
  says: An eigenvalue of Table 2
  tolerance: 1e-9
  basis: *fitted_box
  claims:
    - {id: table_2_reference_lambda_1, published: -0.0365878475, rows: {method: reference, state: 1}}
    - {id: table_2_reference_lambda_2, published: -0.0286770203, rows: {method: reference, state: 2}}
    - {id: table_2_fem_lambda_1, published: -0.0365519025, rows: {degree: 1, eta: 0, state: 1}}
    - {id: table_2_fem_lambda_2, published: -0.0286290619, rows: {degree: 1, eta: 0, state: 2}}
    - {id: table_2_softfem_lambda_1, published: -0.0365608068, rows: {degree: 1, eta: 1/384, state: 1}}
    - {id: table_2_softfem_lambda_2, published: -0.0286631714, rows: {degree: 1, eta: 1/384, state: 2}}
    - {id: table_2_iga_lambda_1, published: -0.0365877914, rows: {degree: 2, eta: 0, state: 1}}
    - {id: table_2_iga_lambda_2, published: -0.0286769351, rows: {degree: 2, eta: 0, state: 2}}
    - {id: table_2_softiga_lambda_1, published: -0.0365878244, rows: {degree: 2, eta: 1/11520, state: 1}}
    - {id: table_2_softiga_lambda_2, published: -0.0286770457, rows: {degree: 2, eta: 1/11520, state: 2}}

- data: table_2
  column: error
  says: An error of Table 2
  basis: *difference
  claims:
    - {id: table_2_fem_error_1, published: 3.5945e-05, tolerance: 1e-9, rows: {degree: 1, eta: 0, state: 1}}
    - {id: table_2_fem_error_2, published: 4.7958e-05, tolerance: 1e-9, rows: {degree: 1, eta: 0, state: 2}}
    - {id: table_2_softfem_error_1, published: 2.7041e-05, tolerance: 1e-9, rows: {degree: 1, eta: 1/384, state: 1}}
    - {id: table_2_softfem_error_2, published: 1.3849e-05, tolerance: 1e-9, rows: {degree: 1, eta: 1/384, state: 2}}
    - {id: table_2_iga_error_1, published: 5.6085e-08, tolerance: 1e-9, rows: {degree: 2, eta: 0, state: 1}}
    - {id: table_2_iga_error_2, published: 8.5210e-08, tolerance: 1e-9, rows: {degree: 2, eta: 0, state: 2}}
    - {id: table_2_softiga_error_1, published: 2.3106e-08, tolerance: 1e-9, rows: {degree: 2, eta: 1/11520, state: 1}}
    - {id: table_2_softiga_error_2, published: 2.5395e-08, tolerance: 1e-9, rows: {degree: 2, eta: 1/11520, state: 2}}

- data: side_checks
  column: energy
  tolerance: 1e-9
  basis: *fitted_box
  within: 1e-10
  item: table_2
  says: Table 2's reference, in the box of half-width 20 that the text gives
  why: the tables need the half-width 20.4936, which is fitted
  claims:
    - {id: printed_box_lambda_1, rows: {check: printed_box, degree: 7, eta: 0, state: 1}, published: -0.0365878475, ours: -0.0365872264}
    - {id: printed_box_lambda_2, rows: {check: printed_box, degree: 7, eta: 0, state: 2}, published: -0.0286770203, ours: -0.0286757226}

- data: side_checks
  column: energy
  tolerance: 1e-9
  basis: *fitted_box
  within: 1e-9
  item: table_2
  says: Table 2's reference, as a value for the whole plane
  why: the states reach the walls, so the table's values are those of its box
  claims:
    - {id: whole_plane_lambda_1, rows: {check: whole_plane, state: 1}, published: -0.0365878475, ours: -0.0365898318}
    - {id: whole_plane_lambda_2, rows: {check: whole_plane, state: 2}, published: -0.0286770203, ours: -0.0286816168}

- data: side_checks
  column: energy
  tolerance: 1e-9
  basis: *fitted_box
  within: 1e-10
  says: A softFEM eigenvalue of the tables, from the softness form as it is printed
  why: the tables appear only with kappa_x and kappa_y exchanged in that form
  claims:
    - {id: printed_kappa_table_1, item: table_1, rows: {check: printed_kappa_1, degree: 1, eta: 1/12, state: 1}, published: -0.9780472885, ours: -0.9777806002}
    - {id: printed_kappa_table_2, item: table_2, rows: {check: printed_kappa_100, degree: 1, eta: 1/384, state: 2}, published: -0.0286631714, ours: -0.0286305420}

- <<: *helps
  says: Softening lowers the condition number
  claims:
    - {id: table_3_condition, item: table_3, data: table_3_conditions, methods: *soft}
    - {id: table_4_condition, item: table_4, data: table_4_conditions, methods: [{degree: 1, eta: 1/48}, {degree: 2, eta: 1/1440}]}

- <<: *order
  claims:
    - id: table_4_matrix_size
      item: table_4
      says: The three-body matrices grow as the square of the elements
      data: table_4_conditions
      methods: [{degree: 1, eta: [0, 1/48]}, {degree: 2, eta: [0, 1/1440]}]
      column: growth
      published: 2

# The one fitted number.

- data: half_width_fit
  claims:
    - id: half_width_is_the_config
      kind: finding
      says: The half-width that is fitted to one eigenvalue, less meshes.three_body.half_width of config.yaml
      rows: {fitted: 1}
      column: less_configured
      expected: 0
      tolerance: 5e-5
      basis: half a unit of its last digit
    - {id: half_width_fitted, kind: regression, says: The fitted half-width, rows: {fitted: 1}, column: half_width, stored: 20.4936, tolerance: 5e-5, basis: half a unit of its last digit}
    - id: half_width_predicts
      kind: finding
      says: That half-width predicts the other 19 eigenvalues to a unit of their last printed digit
      rows: {fitted: 0}
      column: miss
      share_below: 1e-10 # half is their own rounding, and half that of the fitted one, which the box moves most
      expected: 1
      tolerance: 0
      basis: it is the share of the cases in which the statement holds

# The method as printed: the weights as in (13), and the two-body eta at every mass ratio.

- <<: *order
  says: The order 2p + 2 that the paper finds for two bodies, here for three with kappa as printed
  kind: finding
  data: figure_11_corrected
  rows: {state: [1, 2]}
  claims:
    - {id: corrected_softfem_order_ratio_1, rows: {problem: ratio_1, degree: 1, eta: 1/12}, published: 4}
    - {id: corrected_softfem_order_ratio_20, rows: {problem: ratio_20, degree: 1, eta: 1/12}, published: 4}
    - {id: corrected_softfem_order_ratio_100, rows: {problem: ratio_100, degree: 1, eta: 1/12}, published: 4}
    - {id: corrected_softiga_order_ratio_1, rows: {problem: ratio_1, degree: 2, eta: 1/720}, published: 6}
    - {id: corrected_softiga_order_ratio_20, rows: {problem: ratio_20, degree: 2, eta: 1/720}, published: 6}
    - {id: corrected_softiga_order_ratio_100, rows: {problem: ratio_100, degree: 2, eta: 1/720}, published: 6}
    - id: graded_mesh_prevents_superconvergence
      kind: claim
      item: figure_11
      says: The graded mesh and the coupled potential keep softIGA at order 4, and eta must follow the mass ratio
      rows: {problem: [ratio_1, ratio_20, ratio_100], degree: 2, eta: 1/720}
      take: min
      published: 4
      ours: 6
      within: 0.25
      why: with kappa as printed, one eta gives order 6 at all three ratios

- says: A soft method's error in the table, beside ours with kappa as printed and the plain eta
  kind: finding
  column: error
  tolerance: 1e-9
  basis: *difference
  why: it is another discretization; where the paper's error is smaller, two of its terms cancel by chance
  claims:
    - {id: corrected_table_1_softfem_1, data: table_1_corrected, rows: {degree: 1, eta: 1/12, state: 1}, published: 2.5094e-4, tolerance: 1e-8, ours: 1.5744e-5, within: 1e-9}
    - {id: corrected_table_1_softfem_2, data: table_1_corrected, rows: {degree: 1, eta: 1/12, state: 2}, published: 1.7663e-5, ours: 2.1421e-5, within: 1e-9}
    - {id: corrected_table_1_softiga_1, data: table_1_corrected, rows: {degree: 2, eta: 1/720, state: 1}, published: 7.4175e-7, ours: 2.9082e-7, within: 1e-11}
    - {id: corrected_table_1_softiga_2, data: table_1_corrected, rows: {degree: 2, eta: 1/720, state: 2}, published: 6.1979e-8, ours: 8.5577e-7, within: 1e-11}
    - {id: corrected_table_2_softfem_1, data: table_2_corrected, rows: {degree: 1, eta: 1/12, state: 1}, published: 2.7041e-5, ours: 1.5907e-7, within: 1e-11}
    - {id: corrected_table_2_softfem_2, data: table_2_corrected, rows: {degree: 1, eta: 1/12, state: 2}, published: 1.3849e-5, ours: 2.4897e-7, within: 1e-11}
    - {id: corrected_table_2_softiga_1, data: table_2_corrected, rows: {degree: 2, eta: 1/720, state: 1}, published: 2.3106e-8, ours: 1.8504e-9, within: 1e-13}
    - {id: corrected_table_2_softiga_2, data: table_2_corrected, rows: {degree: 2, eta: 1/720, state: 2}, published: 2.5395e-8, ours: 4.1452e-9, within: 1e-13}

# At equal cost: softIGA of degree p beside plain IGA of degree p + 1. The paper has none of these
# numbers. No claim holds a time.

- &cost
  needs: cost
  data: equal_cost
  kind: regression
  says: The error of the ground state at mass ratio 20 on 80 elements, with kappa as printed
  rows: {state: 1, elements: 80}
  column: error
  basis: a unit of its last digit, which is more than the reference's own error
  claims:
    - {id: cost_error_plain_1, rows: {degree: 1, eta: 0}, stored: 3.55e-4, tolerance: 1e-6}
    - {id: cost_error_soft_1, rows: {degree: 1, eta: 1/12}, stored: 2.49e-6, tolerance: 1e-8}
    - {id: cost_error_plain_2, rows: {degree: 2, eta: 0}, stored: 8.37e-7, tolerance: 1e-9}
    - {id: cost_error_soft_2, rows: {degree: 2, eta: 1/720}, stored: 3.50e-8, tolerance: 1e-10}
    - {id: cost_error_plain_3, rows: {degree: 3, eta: 0}, stored: 4.98e-9, tolerance: 1e-11}
    - {id: cost_error_soft_3, rows: {degree: 3, eta: 1/30240}, stored: 6.64e-10, tolerance: 1e-12}
    - {id: cost_error_plain_4, rows: {degree: 4, eta: 0}, stored: 5.6e-11, tolerance: 1e-12}

- <<: *cost
  says: That error by the soft method, over the one by plain IGA of the next degree
  column: over_next
  tolerance: 0.1
  claims:
    - {id: cost_ratio_1, rows: {degree: 1, eta: 1/12}, stored: 3.0}
    - {id: cost_ratio_2, rows: {degree: 2, eta: 1/720}, stored: 7.0}
    - {id: cost_ratio_3, rows: {degree: 3, eta: 1/30240}, stored: 11.9}

- <<: *cost
  kind: finding
  says: The unknowns are N^2, with N = n + p - 2 on n elements, or two fewer for outlier-free cubics
  column: unknowns
  tolerance: 0
  basis: it is a count
  claims:
    - {id: cost_unknowns_plain_1, rows: {degree: 1, eta: 0}, expected: 6241}
    - {id: cost_unknowns_soft_1, rows: {degree: 1, eta: 1/12}, expected: 6241}
    - {id: cost_unknowns_plain_2, rows: {degree: 2, eta: 0}, expected: 6400}
    - {id: cost_unknowns_soft_2, rows: {degree: 2, eta: 1/720}, expected: 6400}
    - {id: cost_unknowns_plain_3, rows: {degree: 3, eta: 0}, expected: 6561}
    - {id: cost_unknowns_soft_3, rows: {degree: 3, eta: 1/30240}, expected: 6241}
    - {id: cost_unknowns_plain_4, rows: {degree: 4, eta: 0}, expected: 6724}

- <<: *cost
  kind: finding
  says: >-
    A band of half-width p has b(p) = (2p + 1) N - p (p + 1) entries. By (19), a plain method has
    b(p)^2 non-zeros, and a soft one 2 b(p) b(p + 1) - b(p)^2
  column: nonzeros
  tolerance: 0
  basis: it is a count
  claims:
    - {id: cost_nonzeros_plain_1, rows: {degree: 1, eta: 0}, expected: 55225}
    - {id: cost_nonzeros_soft_1, rows: {degree: 1, eta: 1/12}, expected: 127605}
    - {id: cost_nonzeros_plain_2, rows: {degree: 2, eta: 0}, expected: 155236}
    - {id: cost_nonzeros_soft_2, rows: {degree: 2, eta: 1/720}, expected: 276588}
    - {id: cost_nonzeros_plain_3, rows: {degree: 3, eta: 0}, expected: 308025}
    - {id: cost_nonzeros_soft_3, rows: {degree: 3, eta: 1/30240}, expected: 454981}
    - {id: cost_nonzeros_plain_4, rows: {degree: 4, eta: 0}, expected: 515524}

- <<: *cost
  kind: finding
  rows: {state: 1, elements: [30, 40, 60, 80]}
  methods: [{degree: 1, eta: 1/12}, {degree: 2, eta: 1/720}, {degree: 3, eta: 1/30240}]
  share_below: 1
  tolerance: 0
  basis: it is the share of the cases in which the statement holds
  claims:
    - {id: cost_soft_beats_own_degree, says: The soft method is more accurate than the plain one of its degree, column: over_plain, expected: 1}
    - {id: cost_soft_beats_next_degree, says: The soft method is never more accurate than plain IGA of the next degree, column: over_next, expected: 0}

- <<: *cost
  data: equal_cost_conditions
  says: The condition number on 80 elements
  rows: {elements: 80}
  column: condition
  tolerance: 1
  basis: a unit of its last digit
  claims:
    - {id: cost_condition_plain_1, rows: {degree: 1, eta: 0}, stored: 11961}
    - {id: cost_condition_soft_1, rows: {degree: 1, eta: 1/12}, stored: 7980}
    - {id: cost_condition_plain_2, rows: {degree: 2, eta: 0}, stored: 7172}
    - {id: cost_condition_soft_2, rows: {degree: 2, eta: 1/720}, stored: 6721}
    - {id: cost_condition_plain_3, rows: {degree: 3, eta: 0}, stored: 5253}
    - {id: cost_condition_soft_3, rows: {degree: 3, eta: 1/30240}, stored: 5183}
    - {id: cost_condition_plain_4, rows: {degree: 4, eta: 0}, stored: 4050}
