"""The verdict and the choice of a remedy, with no solve. Expected values follow the lists in docs/solver.md and
docs/method.md, at a tolerance of 1e-6."""

import re

import pytest

import native


def names_in(source, first):
    """The constants of the declaration that begins with `first`, by value."""
    text = (native.ROOT / "fortran" / source).read_text().replace("&\n", "")
    return {int(value): name for name, value in re.findall(r"(\w+) = (\d+)", re.search(rf":: {first} =.*", text)[0])}


FINDINGS, CONDITIONS = (names_in("verdict/judgement.f90", first) for first in ("minimum", "feasibility"))
ROWS = names_in("solver/remedies.f90", "no_remedy")
EVENTS = names_in("solver/remedies.f90", "came_to_rest") | names_in("solver/remedies.f90", "poor_steps")
VALUES = {name: value for names in (FINDINGS, EVENTS) for value, name in names.items()}


@pytest.fixture(scope="module")
def decide(tmp_path_factory):
    program = native.build_on_private_modules(tmp_path_factory.mktemp("decisions"), "decisions.f90")
    return lambda task, given: [
        int(word) for word in native.run(program, task, input=f"&given {given} /\n").stdout.split()
    ]


VERDICTS = [
    ("", "minimum"),
    ("residuals = 0, 9e-5", "minimum"),
    ("residuals = 0, 2e-4", "not_stationary stationarity 2 acceptable"),
    ("residuals = 0.1, 0", "not_stationary stationarity 1"),
    ("residuals = 0.1, 0, steepest = 1e4, rise = 1e4", "minimum"),
    ("residuals = 0.1, 0, is_flat = T, gap = 1", "minimum"),
    # Small in the caller's units alone, and in the working ones alone
    ("residuals = 1e-9, 0, objective_unit = 1e-9, rise = 1e-9", "not_stationary stationarity 1"),
    ("residuals = 1, 0, objective_unit = 1e9", "not_stationary stationarity 1"),
    ("residuals = 1, 0, objective_unit = 1e9, imbalance = 1e-12", "minimum"),
    ("residuals = 1, 0, imbalance = 1e-12", "not_stationary stationarity 1"),
    ("violations = 0, 4e-5", "minimum"),
    ("violations = 0, 6e-5", "not_stationary feasibility 2"),
    ("violations = 1, 0, row_rises = 1e9, 1, row_terms = 1e9, 1", "not_stationary feasibility 1"),
    ("violations = 1e-10, 0, row_terms = 1e-10, 1", "not_stationary own_terms 1 acceptable"),
    ("violations = 1e-13, 0, row_terms = 1e-13, 1", "minimum"),
    ("violations = 1e-13, 0, row_terms = 1e-13, 1, by_goal = T", "not_stationary own_terms 1"),
    ("gap = 9e-5", "minimum"),
    ("gap = 9e-5, is_linear = T", "not_stationary duality_gap 0 acceptable"),
    ("gap = 1, objective = 1e9", "not_stationary duality_gap 0"),
    ("gap = 9e-7, objective = 0", "minimum"),
    ("fall = 1e-6", "minimum"),
    ("fall = 1e-4", "not_stationary short_step 0 acceptable"),
    ("fall = 1e-4, noise = 1e-3", "minimum"),
    ("fall = 1e-10, objective = 1e-8", "not_stationary short_step 0 acceptable"),
    ("fall = 1e-10, objective = 1e-8, move = 1e-7", "minimum"),
    ("fall = 1e-13, objective = 1e-13", "minimum"),
    ("gain = 1", "minimum"),
    ("gain = 1, by_goal = T", "not_stationary short_step 0"),
    ("fall = 1e-4, falls_by_curvature = T", "curves_down short_step 0"),
    ("residuals = 1.5e-4, 0, errors = 9e-5, 0", "minimum"),
    ("errors = 0, 1", "cannot_tell estimates 2"),
    ("errors = 0, 1, blur = 1e-3", "minimum"),
    ("errors = 0, 1, blur = 1e-3, is_untuned = T", "cannot_tell estimates 2"),
    ("noise = 1e-3, is_untuned = T", "minimum"),
    ("noise = 1e-3, is_untuned = T, by_goal = T", "cannot_tell estimates 0 acceptable"),
    ("noise = 1e-3, is_untuned = T, by_goal = T, blur = 1e-7", "minimum"),
    ("has_values = F", "cannot_tell feasibility 0"),
    ("residuals = 1e-5, 0, optimisers_error = 1e-5", "not_stationary tolerance 0 acceptable"),
    ("residuals = 1e-7, 0, optimisers_error = 1", "minimum"),
    ("figures = 0, 1e-8, 0, wishes = 1, 1e-9, 1", "not_stationary wishes 0 acceptable"),
    ("violations = 1, 0, violation_is_least = T", "locally_infeasible feasibility 1"),
    ("violations = 1, 0, violation_is_least = T, violates_less_nearby = T", "not_stationary feasibility 1"),
    ("violation_is_least = T", "minimum"),
    ("violations = 1, 0, is_proved = T", "locally_infeasible feasibility 1"),
    ("residuals = 1, 0, runs_away = T", "unbounded stationarity 1"),
    ("gap = 1e-3, objective = 0, objective_unit = 1e12, imbalance = 1e-6", "minimum"),
    ("gap = 1e-3, objective = 0, objective_unit = 1e12", "not_stationary duality_gap 0 acceptable"),
]


@pytest.mark.parametrize(("given", "expected"), VERDICTS)
def test_the_finding_with_its_worst_condition_and_culprit(decide, given, expected):
    kind, condition, culprit, is_acceptable = decide("judge", given)
    details = [CONDITIONS[condition], str(culprit), *["acceptable"] * is_acceptable]
    assert " ".join([FINDINGS[kind], *details * (FINDINGS[kind] != "minimum")]) == expected


EVERYTHING = (
    "can_tune can_improve_hessian may_scale has_rows has_equalities may_be_dependent began_scaled may_use_mumps"
)
CHOICES = [
    (f"{EVERYTHING} meets_goal best_finding=minimum", ""),
    (f"{EVERYTHING} event=cut_off", ""),
    (f"{EVERYTHING} is_proved finding=locally_infeasible", ""),
    (f"{EVERYTHING} is_accepted", ""),
    (EVERYTHING, "tune_differences improve_hessian rescale give_room plain_ipopt use_mumps"),
    (f"{EVERYTHING} finding=locally_infeasible", "tune_differences improve_hessian rescale plain_ipopt use_mumps"),
    (f"{EVERYTHING} best_finding=minimum", "tune_differences"),
    (f"{EVERYTHING} event=met_bad_number", "nudge"),
    (f"{EVERYTHING} event=poor_steps", "tune_differences carry_on"),
    (f"{EVERYTHING} event=poor_steps has_outgrown_scales", "tune_differences rescale carry_on"),
    (f"{EVERYTHING} event=poor_hessian", "tune_differences improve_hessian carry_on"),
    (f"{EVERYTHING} event=short_of_goal has_converged is_outside", "end_relaxation carry_on"),
    ("is_outside", ""),
    ("has_better_point can_improve_hessian", "step_downhill improve_hessian"),
    ("has_converged has_room has_wide_room has_rows", "narrow_room"),
    ("has_converged has_room has_rows", "test_feasibility"),
    ("has_converged has_room has_rows has_feasible_result", ""),
    ("violates_less_nearby has_rows", "test_feasibility step_downhill"),
    ("has_wild_multipliers has_rows", "test_feasibility"),
    ("has_wild_multipliers has_rows has_feasible_result", ""),
    ("is_convex lacks_safeguard has_rows", "test_feasibility safeguard_barrier"),
    ("is_proved has_rows finding=unbounded best_finding=unbounded", "test_feasibility"),
    ("drops_objective", "resume_objective"),
    ("drops_objective best_finding=unbounded", ""),
    ("drops_objective finding=locally_infeasible", ""),
    ("has_hessian_differences", "plain_ipopt"),
]


def situation(words):
    pairs = (word.partition("=") for word in words.split())
    return ", ".join(f"now%{name} = {VALUES.get(value, 'T')}" for name, _, value in pairs)


@pytest.mark.parametrize(("given", "expected"), CHOICES)
def test_the_remedies_in_their_order(decide, given, expected):
    assert [ROWS[row] for row in decide("choose", situation(given))] == expected.split()


def test_a_remedy_that_keeps_changing_something_is_used_up(decide):
    rows = decide("choose", situation("has_better_point") + ", changes = T")
    assert [ROWS[row] for row in rows] == ["step_downhill"] * 6


def test_each_finding_condition_and_row_has_a_case():
    assert {*FINDINGS.values(), *CONDITIONS.values()} <= {word for _, words in VERDICTS for word in words.split()}
    assert set(ROWS.values()) - {"no_remedy"} == {word for _, words in CHOICES for word in words.split()}
