# Every setting of every study. workflow/schemas/config.schema.yaml checks this file.
# Numbers may be written as 1e-9 or 1/720. The paper's figures count states from 1, as it does.

# V = -beta f in the paper's scaled units. With a mass_ratio there are three bodies.
# An entry may instead have the keys of a problem file; see docs/soft_methods.md.
problems:
  lorentzian_5: {shape: lorentzian_cubed, beta: 5, states: 2}
  lorentzian_1: {shape: lorentzian_cubed, beta: 1, states: 1}
  gaussian_1: {shape: gaussian, beta: 1, states: 1}
  ratio_1: {shape: gaussian, beta: 1, mass_ratio: 1, states: 2}
  ratio_20: {shape: gaussian, beta: 0.344595351, mass_ratio: 20, states: 4}
  ratio_100: {shape: gaussian, beta: 0.1, mass_ratio: 100, states: 2}
  laplacian: {masses: [0.5], domain: [0, 1], states: 1}

meshes:
  two_body: {half_width: 20, grading: uniform}
  # This half-width is FITTED to the paper's tables; its text says 20. See docs/replication.md.
  three_body: {half_width: 20.4936, grading: arithmetic}

references:
  two_body: {degree: 7, elements: 5000}
  three_body: {degree: 7, elements: 80}

# In the studies below, `exchanged_kappa: true` weights the jumps in x by kappa_y and those in y by
# kappa_x, which the paper's three-body numbers need. Without it kappa is as the paper prints it.

two_body_states:
  figure_01:
    problem: lorentzian_5
    state: 1
    elements: 80
    methods: &plain_eta
      - {degree: 1, eta: 0}
      - {degree: 1, eta: 1/12}
      - {degree: 2, eta: 0}
      - {degree: 2, eta: 1/720}
  figure_02: {problem: lorentzian_5, state: 2, elements: 80, methods: *plain_eta}

softness:
  figure_03:
    problem: lorentzian_5
    elements: 400
    steps: 48
    methods: &largest_eta [{degree: 1, eta: 1/5}, {degree: 2, eta: 1/300}] # each sweep's end
  figure_04: {problem: gaussian_1, elements: 400, steps: 48, methods: *largest_eta}

convergence:
  figure_05:
    elements: &two_body_elements [120, 200, 300, 400, 600, 1000, 1600, 2500, 4000]
    panels:
      - problem: lorentzian_1
        states: [1]
        methods: &linear [{degree: 1, eta: 0}, {degree: 1, eta: 1/24}, {degree: 1, eta: 1/12}]
      - {problem: gaussian_1, states: [1], methods: *linear}
  figure_06:
    elements: *two_body_elements
    panels:
      - problem: lorentzian_1
        states: [1]
        methods: &quadratic [{degree: 2, eta: 0}, {degree: 2, eta: 1/1440}, {degree: 2, eta: 1/720}]
      - {problem: gaussian_1, states: [1], methods: *quadratic}
  figure_07:
    elements: *two_body_elements
    panels:
      - {problem: lorentzian_5, states: [2], methods: *linear}
      - {problem: lorentzian_5, states: [2], methods: *quadratic}
  figure_11:
    elements: [30, 40, 50, 60, 70, 80]
    exchanged_kappa: true
    panels:
      - {problem: ratio_20, states: [1, 2], methods: [{degree: 1, eta: 0}, {degree: 1, eta: 1/48}]}
      - {problem: ratio_20, states: [1, 2], methods: [{degree: 2, eta: 0}, {degree: 2, eta: 1/1440}]}
  figure_11_corrected:
    elements: [30, 40, 60, 80, 100, 120]
    panels:
      - {problem: ratio_1, states: [1], methods: *plain_eta}
      - {problem: ratio_20, states: [1], methods: *plain_eta}
      - {problem: ratio_100, states: [1], methods: *plain_eta}

box_size:
  figure_08:
    problem: gaussian_1
    half_widths: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
    spacings: [0.2, 0.1, 0.05, 0.02, 0.01]
    fit: [4, 8] # the half-widths of the fitted line, on the finest mesh
    methods: [{degree: 2, eta: 0}, {degree: 2, eta: 1/720}]

three_body_states:
  figure_09: {problem: ratio_20, elements: 80, method: {degree: 1, eta: 1/48}, exchanged_kappa: true}
  figure_10: {problem: ratio_20, elements: 80, method: {degree: 2, eta: 1/1440}, exchanged_kappa: true}
  figure_12: {problem: ratio_1, elements: 80, method: {degree: 2, eta: 1/720}, exchanged_kappa: true}
  figure_13:
    problem: ratio_100
    elements: 80
    method: {degree: 2, eta: 1/11520}
    exchanged_kappa: true
    whole_box: true # a second row of maps, which shows the tails out to the walls

eigenvalues:
  table_1: {problem: ratio_1, elements: 80, methods: *plain_eta, exchanged_kappa: true}
  table_2:
    problem: ratio_100
    elements: 80
    exchanged_kappa: true
    methods: &ratio_100_eta
      - {degree: 1, eta: 0}
      - {degree: 1, eta: 1/384}
      - {degree: 2, eta: 0}
      - {degree: 2, eta: 1/11520}
  table_1_corrected: {problem: ratio_1, elements: 80, methods: *plain_eta}
  table_2_corrected: {problem: ratio_100, elements: 80, methods: *plain_eta}

timing:
  table_3: {problem: lorentzian_5, elements: [80, 400, 800, 1600, 4000], repeats: 7, methods: *plain_eta}
  table_4:
    problem: ratio_20
    elements: [20, 40, 60, 80]
    repeats: 7
    exchanged_kappa: true
    methods:
      - {degree: 1, eta: 0}
      - {degree: 1, eta: 1/48}
      - {degree: 2, eta: 0}
      - {degree: 2, eta: 1/1440}

# Our own question: softIGA of degree p beside plain IGA of degree p + 1, on the problem of Table 4.
cost:
  equal_cost:
    problem: ratio_20
    elements: [30, 40, 60, 80]
    repeats: 5
    methods:
      - {degree: 1, eta: 0}
      - {degree: 1, eta: 1/12}
      - {degree: 2, eta: 0}
      - {degree: 2, eta: 1/720}
      - {degree: 3, eta: 0}
      - {degree: 3, eta: 1/30240}
      - {degree: 4, eta: 0}

# The solves that explain where the paper and this replication differ.
side_checks:
  other_eta: {problem: lorentzian_5, elements: 400, method: {degree: 2, eta: 1/675}}
  round_off: {problem: gaussian_1, elements: 4000, method: {degree: 2, eta: 1/720}}
  printed_box: {problem: ratio_100, elements: 80, half_width: 20, method: {degree: 7, eta: 0}}
  printed_kappa_1: {problem: ratio_1, elements: 80, method: {degree: 1, eta: 1/12}}
  printed_kappa_100: {problem: ratio_100, elements: 80, method: {degree: 1, eta: 1/384}}
  whole_plane: {problem: ratio_100, tolerance: 1e-9}
  counts: {problems: [lorentzian_5, lorentzian_1, gaussian_1, ratio_1], tolerance: 1e-5}
  kappas: {problems: [ratio_1, ratio_20, ratio_100]}

# The fit of the three-body half-width to one eigenvalue, which is named by its claim in
# workflow/claims/paper.yaml. It is a check: no figure or table takes its result.
half_width_fit: {eigenvalue: table_1_fem_lambda_2, between: [20, 21]}

# The eigenvalues of Tables 1 and 2 with the departures from the paper's text, and without.
departures:
  - {half_width: 20, exchanged_kappa: false}
  - {half_width: 20, exchanged_kappa: true}
  - {half_width: 20.5, exchanged_kappa: true}
  - {half_width: 20.4936, exchanged_kappa: false}
  - {half_width: 20.4936, exchanged_kappa: true}

# `snakemake validation`: every case is solved to each of these.
validation:
  two_body: [1e-3, 1e-6, 1e-9, 1e-12]
  three_body: [1e-4, 1e-7, 1e-10]
  four_body: [1e-3, 1e-7] # a trap counts as a body
  in_space: [1e-4, 1e-9] # three bodies in 2D and 3D

# `snakemake extensions`. Their sweeps are written as a user's are; see docs/sweeps.md.
extensions:
  born_oppenheimer:
    sweeps:
      exact:
        problem:
          <<: &ground_state
            {bodies: 3, potential: {shape: gaussian, beta: 0.344595351}, states: 1}
          tolerance: 1e-11
        vary: &to_1000 {mass_ratio: {from: 1, to: 1000, points: 10, spacing: log}}
      softiga:
        problem:
          <<: *ground_state
          discretization: {degree: 2, elements: 80, half_width: 20, grading: arithmetic}
        vary: *to_1000
    grid: {half_widths: [36, 18], spacings: [0.3, 0.06]} # of the approximation, in x and in y
  universality:
    sweeps:
      wells:
        problem: {bodies: 3, states: all, tolerance: 1e-9}
        vary:
          mass_ratio: &contact_ratios [2.2, 22.2]
          potential.shape: [gaussian, lorentzian_cubed]
          potential.two_body_energy: {from: -1e-1, to: -1e-3, points: 5, spacing: log}
      contact:
        problem: {bodies: 3, potential: {shape: contact, beta: 1}, states: all, tolerance: 1e-11}
        vary: {mass_ratio: *contact_ratios}
  spectrum:
    sweeps:
      levels:
        problem: {bodies: 3, potential: {shape: gaussian, beta: 0.344595351}, tolerance: 1e-7}
        vary: {mass_ratio: {from: 1, to: 100, points: 33, spacing: log}}
    onset_tolerance: 1e-3 # relative, on the mass ratio at which a state appears
  third_heavy:
    sweeps:
      levels:
        problem: {bodies: 4, potential: {shape: gaussian, beta: 0.344595351}, tolerance: 1e-5}
        vary:
          mass_ratio: {from: 1, to: 32, points: 11, spacing: log}
          statistics: [boson, fermion]
      onset: # just past it, where the root of the binding energy is nearly linear in the ratio
        problem: {bodies: 4, potential: {shape: contact, beta: 1}, statistics: fermion, tolerance: 1e-9}
        vary: {mass_ratio: [1.85, 1.9, 2.0, 2.1, 2.2]}
  dimensions:
    sweeps:
      levels:
        problem: {bodies: 3, potential: {shape: gaussian, two_body_energy: -0.1}, tolerance: 1e-5}
        vary:
          dimension: [1, 2, 3]
          mass_ratio: [1, 2, 3.5, 6, 10, 14, 20, 28, 40]
  higher_degrees:
    orders:
      gaussian_1: [80, 120, 160, 200, 260, 340]
      ratio_1: [48, 64, 80, 100, 128, 160]
    degrees: [3, 4]
    reference_refinement: 1 # of the finest mesh, for a reference of degree 9 in the same box
    conditioning: {problem: gaussian_1, elements: 400, degrees: [1, 2, 3, 4], steps: 20}

# `snakemake extensions` also makes the entries of these two sections.
whole_spectrum:
  spline_spectra:
    problem: laplacian
    elements: 200
    methods:
      - {degree: 1, eta: 0}
      - {degree: 1, eta: auto}
      - {degree: 2, eta: 0}
      - {degree: 2, eta: auto}
      - {degree: 3, eta: 0}
      - {degree: 3, eta: auto}
      - {degree: 4, eta: 0}
      - {degree: 4, eta: auto}
  element_spectra:
    problem: laplacian
    elements: 200
    methods:
      - {degree: 2, continuity: 0, eta: 0}
      - {degree: 2, continuity: 0, eta: auto}
      - {degree: 3, continuity: 0, eta: 0}
      - {degree: 3, continuity: 0, eta: auto}
      - {degree: 4, continuity: 0, eta: 0}
      - {degree: 4, continuity: 0, eta: auto}
      - {degree: 5, continuity: 0, eta: 0}
      - {degree: 5, continuity: 0, eta: auto}

function_errors:
  two_body_functions:
    problem: lorentzian_5
    states: [1]
    elements: [400, 550, 750, 1000]
    methods:
      - {degree: 1, eta: 0}
      - {degree: 1, eta: 1/12}
      - {degree: 2, eta: 0}
      - {degree: 2, eta: 1/720}
      - {degree: 3, eta: 0}
      - {degree: 3, eta: 1/30240}
  three_body_functions:
    {problem: ratio_1, states: [1], elements: [60, 80, 100, 120], methods: *plain_eta}

# `snakemake studies`: these studies for a problem of your own. docs/soft_methods.md has the keys,
# and examples/studies/ has examples.
studies: {}

# `snakemake sweeps`: your own. docs/sweeps.md has the keys, and examples/sweeps/ has examples.
sweeps: {}
