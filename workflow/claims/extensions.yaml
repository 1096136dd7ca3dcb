# What the eight further studies must show. paper.yaml explains the keys. `published` is a value
# from the literature or from theory. Results of our own have the kind regression, and are `stored`,
# or the kind finding, and are `expected`.

- &all
  data: born_oppenheimer
  published: 1
  tolerance: 0
  basis: it is the share of the cases in which the statement holds
  claims:
    - {id: softiga_beats_born_oppenheimer, says: "As the paper holds, softIGA is the more accurate at every mass ratio", rows: {method: softIGA}, column: over_plain, share_below: 1}
    - {id: born_oppenheimer_lower_bound, says: The approximation lies below the true energy, rows: {method: plain}, column: signed, share_below: 0}
    - {id: born_oppenheimer_upper_bound, says: With its correction it never does, rows: {method: corrected}, column: signed, share_below: 0, published: 0}
    - id: born_oppenheimer_order
      says: Its error is the correction, kappa_y times <y^2>, and so falls as the ratio to the power 3/2
      rows: {method: plain}
      column: order
      published: 1.5
      tolerance: 0.125
      basis: a fit at finite ratios, which must be far nearer to this half-integer than to the next

- data: universality
  says: The contact limit of E3 / abs(E2) in Table I of Happ et al., Phys. Rev. A 100, 012709 (2019)
  rows: {shape: contact}
  column: level
  tolerance: 5e-5
  basis: half a unit of the last printed digit
  claims:
    - {id: contact_2.2_boson_0, rows: {mass_ratio: 2.2, state: 0, symmetry: boson}, published: -2.1966}
    - {id: contact_2.2_fermion_0, rows: {mass_ratio: 2.2, state: 1, symmetry: fermion}, published: -1.0520}
    - {id: contact_22.2_boson_0, rows: {mass_ratio: 22.2, state: 0, symmetry: boson}, published: -2.7515}
    - {id: contact_22.2_fermion_0, rows: {mass_ratio: 22.2, state: 1, symmetry: fermion}, published: -1.6904}
    - {id: contact_22.2_boson_1, rows: {mass_ratio: 22.2, state: 2, symmetry: boson}, published: -1.3604}
    - {id: contact_22.2_fermion_1, rows: {mass_ratio: 22.2, state: 3, symmetry: fermion}, published: -1.1479}
    - {id: contact_22.2_boson_2, rows: {mass_ratio: 22.2, state: 4, symmetry: boson}, published: -1.0525}
    - {id: contact_22.2_fermion_2, rows: {mass_ratio: 22.2, state: 5, symmetry: fermion}, published: -1.0040}

- <<: *all
  data: universality
  claims:
    - {id: universality_approach, says: Each shallower well brings every state nearer to the contact limit, rows: {binding: {above: 0, below: 0.1}}, column: shrink, share_below: 1}
    - {id: universality_reached, says: At a binding of 1e-3 both shapes are within 0.01 of it, rows: {binding: 1e-3}, column: gap, share_below: 0.01}

- data: spectrum
  published: 0
  tolerance: 0
  basis: it is a count
  claims:
    - {id: spectrum_onsets_agree, says: The states found at each ratio less those that the onsets foretell, column: miscount}
    - {id: spectrum_alternates, says: States that break the turn of bosons and fermions, column: out_of_turn}

- &count
  kind: regression
  data: spectrum
  column: count
  tolerance: 0
  basis: it is a count
  claims:
    - {id: spectrum_count_1, says: The number of states at ratio 1, rows: {mass_ratio: 1}, stored: 2}
    - {id: spectrum_count_100, says: The number of states at ratio 100, rows: {mass_ratio: 100}, stored: 13}

- kind: regression
  data: spectrum
  says: The mass ratio at which a state appears (onset_n is for the n-th level, which is state n - 1)
  column: onset
  basis: a thousandth of it, which is the tolerance of the search
  claims:
    - {id: onset_3, rows: {state: 2}, stored: 2.686, tolerance: 0.0027}
    - {id: onset_4, rows: {state: 3}, stored: 6.098, tolerance: 0.0061}
    - {id: onset_5, rows: {state: 4}, stored: 10.736, tolerance: 0.011}
    - {id: onset_6, rows: {state: 5}, stored: 16.461, tolerance: 0.016}
    - {id: onset_7, rows: {state: 6}, stored: 23.339, tolerance: 0.023}
    - {id: onset_8, rows: {state: 7}, stored: 31.381, tolerance: 0.031}
    - {id: onset_9, rows: {state: 8}, stored: 40.568, tolerance: 0.041}
    - {id: onset_10, rows: {state: 9}, stored: 50.901, tolerance: 0.051}
    - {id: onset_11, rows: {state: 10}, stored: 62.384, tolerance: 0.062}
    - {id: onset_12, rows: {state: 11}, stored: 75.016, tolerance: 0.075}
    - {id: onset_13, rows: {state: 12}, stored: 88.796, tolerance: 0.089}

- data: higher_degrees
  says: The order 2p + 2 of outlier-free softIGA
  rows: {soft: 1}
  column: order
  tolerance: 0.25
  basis: a fit on finite meshes, which must be far nearer to this order than to the next
  claims:
    - {id: cubic_order_two_bodies, rows: {problem: gaussian_1, degree: 3}, published: 8}
    - {id: quartic_order_two_bodies, rows: {problem: gaussian_1, degree: 4}, published: 10}
    - {id: cubic_order_three_bodies, rows: {problem: ratio_1, degree: 3}, published: 8}
    - {id: quartic_order_three_bodies, rows: {problem: ratio_1, degree: 4}, published: 10}

- data: higher_degrees
  says: Against outlier-free IGA, the condition number falls by the factor 1 - eta / eta_max of the shortest wave on a uniform mesh
  rows: {superconvergent: 1}
  column: over_plain
  basis: the potential moves the top eigenvalue by up to 1/200 of the fall
  claims:
    - {id: condition_linear, rows: {degree: 1}, published: 2/3, tolerance: 1.7e-3}
    - {id: condition_quadratic, rows: {degree: 2}, published: 14/15, tolerance: 3.4e-4}
    - {id: condition_cubic, rows: {degree: 3}, published: 62/63, tolerance: 8e-5}
    - {id: condition_quartic, rows: {degree: 4}, published: 254/255, tolerance: 2e-5}

- kind: regression
  data: higher_degrees
  says: The condition number of softIGA over that of plain IGA, which has outliers
  rows: {superconvergent: 1}
  column: over_with_outliers
  tolerance: 1e-3
  basis: a unit of its last digit
  claims:
    - {id: condition_cubic_over_plain, rows: {degree: 3}, stored: 0.668}
    - {id: condition_quartic_over_plain, rows: {degree: 4}, stored: 0.402}

- data: third_heavy
  published: 0
  tolerance: 0
  basis: it is a count
  rows: {shape: well}
  claims:
    - {id: third_heavy_states_stay, says: States of three heavy particles that a greater ratio unbinds, column: miscount}

- <<: *count
  data: third_heavy
  rows: {shape: well}
  claims:
    - {id: third_heavy_bosons_1, says: The number of states of heavy bosons at ratio 1, rows: {statistics: boson, mass_ratio: 1}, stored: 1}
    - {id: third_heavy_bosons_32, says: The same at ratio 32, rows: {statistics: boson, mass_ratio: 32}, stored: 4}
    - {id: third_heavy_fermions_1, says: Three heavy fermions do not bind at ratio 1, rows: {statistics: fermion, mass_ratio: 1}, stored: 0}
    - {id: third_heavy_fermions_32, says: Their number of states at ratio 32, rows: {statistics: fermion, mass_ratio: 32}, stored: 2}
    - {id: third_heavy_fermions_odd, says: The ground state of the fermions is odd, rows: {statistics: fermion, state: 0}, column: parity, stored: -1, basis: it is a sign}

- <<: *all
  data: third_heavy
  rows: {shape: contact}
  claims:
    - {id: tetramer_equation_agrees, says: With contacts the integral equation gives the same energies within their bars, rows: {mass_ratio: [1.85, 2.2]}, column: disagreement, share_below: 1}
    - {id: tetramer_onset_settled, says: Leaving out a point moves the extrapolated onset by less than 1e-3, column: onset_error, share_below: 1e-3}

- kind: regression
  data: third_heavy
  rows: {shape: contact}
  claims:
    - {id: tetramer_onset, says: The mass ratio at which three heavy fermions first bind, column: onset, stored: 1.761, tolerance: 1e-3, basis: it is the bound on the extrapolation's last change}

- data: dimensions
  published: 0
  tolerance: 0
  basis: it is a count
  claims:
    - {id: dimensions_one_threshold, says: The pair is bound by the same energy in each dimension, column: threshold, published: -0.1, tolerance: 1e-10, basis: the depth is found to a billionth of the energy}
    - {id: dimensions_states_stay, says: States that a greater ratio unbinds in any dimension, column: miscount}
    - {id: dimensions_no_fermions, says: States of heavy fermions at zero angular momentum in 2D and 3D, rows: {dimension: [2, 3]}, column: fermion}

- <<: *count
  data: dimensions
  claims:
    - {id: dimensions_count_1d, says: The number of states at ratio 40 on a line, rows: {dimension: 1, mass_ratio: 40}, stored: 8}
    - {id: dimensions_count_2d, says: The same in 2D, rows: {dimension: 2, mass_ratio: 40}, stored: 5}
    - {id: dimensions_count_3d, says: The same in 3D, rows: {dimension: 3, mass_ratio: 40}, stored: 5}

- kind: regression
  data: dimensions
  rows: {mass_ratio: 20, state: 0}
  column: level
  tolerance: 1.5e-4
  basis: it is the solve's tolerance over the threshold, and half of the last digit
  claims:
    - {id: dimensions_ground_1d, says: The ground level at ratio 20 on a line, rows: {dimension: 1}, stored: 2.4760}
    - {id: dimensions_ground_2d, says: The same in 2D, rows: {dimension: 2}, stored: 3.5333}
    - {id: dimensions_ground_3d, says: The same in 3D, rows: {dimension: 3}, stored: 5.8217}

- <<: *all
  data: dimensions
  share_below: 1
  claims:
    - {id: dimensions_above_limit, says: Every state lies above the ground state at an infinite ratio, column: over_limit}
    - {id: dimensions_deepen, says: Each further dimension binds the ground state more deeply, rows: {dimension: [2, 3], state: 0}, column: lower_over}
    - {id: dimensions_gaussians_agree, says: A basis of Gaussians gives the same ground states within the errors, rows: {dimension: [2, 3], state: 0}, column: disagreement}

- needs: whole_spectrum
  kind: finding
  data: closed_forms
  says: Every eigenvalue of the Laplacian on 200 uniform elements has its closed form
  column: miss
  expected: 0
  tolerance: 1e-11
  basis: it is the round-off of the matrices, 2e-16 times their condition number of up to 5e4
  claims:
    - {id: closed_form_linear, rows: {degree: 1, eta: [0, 1/12]}}
    - {id: closed_form_quadratic, rows: {degree: 2, eta: [0, 1/720]}}
    - id: spectrum_reference_is_exact
      says: The reference that the study finds is (j pi)^2 in every mode, within the floor that it states
      column: reference_miss
      tolerance: 1
      basis: the miss is in units of that floor

- needs: whole_spectrum
  kind: finding
  data: spline_spectra
  says: Plain splines of degree p have floor((p - 1) / 2) outliers at each wall
  column: outliers
  tolerance: 0
  basis: it is a count
  claims:
    - {id: outliers_high_degrees, rows: {degree: [3, 4], eta: 0}, expected: 2}

- &spectra
  needs: whole_spectrum
  kind: regression
  data: element_spectra
  says: The top eigenvalue of the plain method over that of the soft one, on 200 uniform elements
  column: plain_over_top
  tolerance: 1e-5
  basis: a unit of its last digit
  claims:
    - {id: top_linear, data: spline_spectra, rows: {degree: 1, eta: 1/12}, stored: 1.49995}
    - {id: top_quadratic, data: spline_spectra, rows: {degree: 2, eta: 1/720}, stored: 1.07143}
    - {id: top_cubic, data: spline_spectra, rows: {degree: 3, eta: 1/30240}, stored: 1.49723}
    - {id: top_quartic, data: spline_spectra, rows: {degree: 4, eta: 1/1209600}, stored: 2.49082}
    - {id: top_c0_2, rows: {degree: 2, eta: 1/24}, stored: 1.99992}
    - {id: top_c0_3, rows: {degree: 3, eta: 1/40}, stored: 2.49667}
    - {id: top_c0_4, rows: {degree: 4, eta: 1/60}, stored: 2.94816}
    - {id: top_c0_5, rows: {degree: 5, eta: 1/84}, stored: 3.24761}

- <<: *spectra
  says: 1 / eta at the coercivity limit of C0 elements on that mesh, which tends to 2p (p + 1)
  column: inverse_limit
  claims:
    - {id: limit_c0_1, data: spline_spectra, rows: {degree: 1}, stored: 3.99975}
    - {id: limit_c0_2, rows: {degree: 2}, stored: 11.99951}
    - {id: limit_c0_3, rows: {degree: 3}, stored: 23.99926}
    - {id: limit_c0_4, rows: {degree: 4}, stored: 39.99901}
    - {id: limit_c0_5, rows: {degree: 5}, stored: 59.99877}

- needs: function_errors
  kind: finding
  data: two_body_functions
  says: Wave functions converge at the order p + 1 in L2 and p in H1, with softening as without
  column: order
  tolerance: 0.25
  basis: a fit on finite meshes, which must be far nearer to this order than to the next
  claims:
    - {id: l2_linear, rows: {norm: L2, degree: 1, eta: [0, 1/12]}, expected: 2}
    - {id: l2_quadratic, rows: {norm: L2, degree: 2, eta: [0, 1/720]}, expected: 3}
    - {id: l2_cubic, rows: {norm: L2, degree: 3, eta: [0, 1/30240]}, expected: 4}
    - {id: h1_linear, rows: {norm: H1, degree: 1, eta: [0, 1/12]}, expected: 1}
    - {id: h1_quadratic, rows: {norm: H1, degree: 2, eta: [0, 1/720]}, expected: 2}
    - {id: h1_cubic, rows: {norm: H1, degree: 3, eta: [0, 1/30240]}, expected: 3}
    - {id: l2_linear_three_bodies, data: three_body_functions, rows: {norm: L2, degree: 1, eta: [0, 1/12]}, expected: 2}
    - {id: l2_quadratic_three_bodies, data: three_body_functions, rows: {norm: L2, degree: 2, eta: [0, 1/720]}, expected: 3}
    - {id: h1_linear_three_bodies, data: three_body_functions, rows: {norm: H1, degree: 1, eta: [0, 1/12]}, expected: 1}
    - {id: h1_quadratic_three_bodies, data: three_body_functions, rows: {norm: H1, degree: 2, eta: [0, 1/720]}, expected: 2}
