figure_01: The two-body ground state by four methods on a coarse mesh, beside the septic reference (left), and their differences from it (right).
figure_02: As Figure 1, for the excited state.
figure_03: Errors of both two-body eigenvalues against the softness. Dotted lines are the errors without it, and the dashed line marks the superconvergent value. Black crosses are the errors that the paper prints.
figure_04: As Figure 3, for the Gaussian well.
figure_05: Two-body convergence with linear elements. Orders are fitted to the four finest meshes with errors above 1e-13.
figure_06: As Figure 5, with quadratic splines.
figure_07: Convergence of the second eigenvalue with linear elements (left) and quadratic splines (right).
figure_08: The error against the size of the box, for several element sizes. Our line is fitted on the finest mesh, where the box dominates the error, and the paper's is drawn beside it. The lower panels show the errors, and the paper's line, divided by our line.
figure_09: Four three-body states by softFEM on the graded mesh. Red is positive and blue negative; each has norm 1. The weights are exchanged in the softness term, as the paper's numbers need.
figure_10: As Figure 9, by softIGA, with the weights exchanged.
figure_11: Three-body convergence with the weights exchanged in the softness term, which gives the paper's numbers. softIGA's error of λ₁ falls steeply by a chance cancellation, which λ₂ does not share.
figure_11_corrected: Three-body convergence with the weights as the paper prints them, and the η of two bodies at every mass ratio.
figure_12: Both bound states at mass ratio 1, by softIGA with the weights exchanged.
figure_13: The lowest two states at mass ratio 100, by softIGA with the weights exchanged. Their faint tails reach the walls, which the crop of these maps hides.
mesh: The graded three-body mesh, with the lines on which the light particle meets a heavy one (left), and the widths of its elements along an axis (right).
table_1: Eigenvalues at mass ratio 1 and their errors, with the settings that give the paper's numbers, beside those numbers. A difference is our eigenvalue less the paper's.
table_2: Eigenvalues at mass ratio 100 and their errors, with the settings that give the paper's numbers, beside those numbers. A difference is our eigenvalue less the paper's.
table_1_corrected: Table 1 with the weights as the paper prints them, and eta = 1/12 and 1/720.
table_2_corrected: Table 2 with the weights as the paper prints them, and eta = 1/12 and 1/720.
table_3: Seconds for a two-body solve on one thread (median, fastest and slowest of the repeats), and condition numbers. The paper's MATLAB times are from another machine.
table_4: Seconds for a three-body solve on one thread (median, fastest and slowest of the repeats), and condition numbers. The paper's MATLAB times are from another machine.
equal_cost: The error of the ground state at mass ratio 20 against its cost, with the weights as the paper prints them. softIGA of degree p has the colour of plain IGA of degree p + 1. Times are for one thread.
equal_cost_untimed: The error of the ground state at mass ratio 20 on 30 to 80 elements an axis, with the weights as the paper prints them. softIGA of degree p is dashed, and has the colour of plain IGA of degree p + 1.
claims: The paper's numbers and checkable statements, with a verdict on each. The column kind sets our own findings, regression values and checks of the settings apart.
claims_validation: What the validation of the error bars must show.
claims_all_trials: What all seeded trials of three coordinates must show.
claims_extensions: What the eight further studies must show.
validation: True against estimated error, for every state of every problem at every tolerance, by each method that applies. Errors below 1e-17, or within the rounding of a published value, are drawn there.
born_oppenheimer: The error of the ground state against the mass ratio, for a Gaussian well. Orders are in the inverse ratio.
universality: Three-body energies in units of the two-body binding as the wells grow shallow (top), and their distances from the contact limit (bottom).
spectrum: Every bound state of a Gaussian well against the mass ratio (left), and the ratio at which each appears (right).
dimensions: Every bound state of two heavy particles and a light one against the mass ratio, on a line and at zero angular momentum in 2D and 3D. In each, the Gaussian well binds a pair at the same energy.
third_heavy: Every bound state of three heavy bosons or fermions and one light particle in Gaussian wells (left and middle), and the root of the binding of three heavy fermions with contacts, which vanishes at their onset (right).
higher_degrees: Convergence of outlier-free cubic and quartic splines for two and three bodies, and the condition number against the softness, over that of outlier-free IGA.
spline_spectra: The relative error of every eigenvalue of the Laplacian on [0, 1], by the smoothest splines of degrees 1 to 4.
element_spectra: The relative error of every eigenvalue of the Laplacian on [0, 1], by C0 elements of degrees 2 to 5. The spectrum of degree p has p branches.
two_body_functions: The error of the two-body ground state in L2 and in the H1 seminorm, with fitted orders.
three_body_functions: The error of the three-body ground state at mass ratio 1 in L2 and in the H1 seminorm, on the graded mesh.
