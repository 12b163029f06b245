"""The life of a `Handle`, and Python files as units."""

import _thread
import contextlib
import copy
import io
import operator
import pickle

import pytest

import problems
from e04shim import fortran
from e04shim.base import utils
from e04shim.library import opt

OPTIONS = "Begin\n  Outer Iteration Limit = 7 * a comment\nEnd\n"


def is_live(token):
    return fortran.e04znf(token, "Task", 1)[-1] == 0


def iteration_limit(handle):
    return opt.handle_opt_get(handle, "Outer Iteration Limit")["value"]


def test_handle_free_nulls_the_handle_and_may_be_repeated():
    handle = opt.handle_init(2)
    token = handle._token
    assert isinstance(handle, utils.Handle)
    assert "2 variables" in repr(handle)
    assert opt.handle_free(handle) is None
    opt.handle_free(handle)
    assert not is_live(token)
    assert "freed" in repr(handle)
    for unusable in (handle, utils.Handle()):
        with pytest.raises(utils.NagValueError) as caught:
            opt.handle_set_linobj(unusable, [1, 2])
        assert caught.value.errno == 1


def test_with_frees_the_handle_even_after_an_exception():
    handle = opt.handle_init(1)
    token = handle._token
    with pytest.raises(ZeroDivisionError), handle:
        raise ZeroDivisionError
    assert not is_live(token)


def test_a_collected_handle_frees_its_problem():
    handle = opt.handle_init(1)
    token = handle._token
    assert is_live(token)
    del handle
    assert not is_live(token)


@pytest.mark.usefixtures("without_collections")
def test_ctrl_c_at_the_moment_of_collection_is_not_lost():
    holder = [opt.handle_init(1)]
    token = holder[0]._token
    with pytest.raises(KeyboardInterrupt):  # no Python code runs between the two calls
        list(map(operator.call, [_thread.interrupt_main, holder.clear]))
    assert not is_live(token)


def test_a_free_that_was_cut_short_can_be_finished():
    handle = opt.handle_init(1)
    fortran.e04rzf(handle._token, 0)
    opt.handle_free(handle)
    assert "freed" in repr(handle)


def test_a_handle_cannot_be_freed_during_its_solve():
    problem = problems.hs71()
    with pytest.raises(utils.NagValueError) as caught:
        opt.handle_solve_ipopt(
            problem.handle, problem.x0, **problem.callbacks, monit=lambda *_: opt.handle_free(problem.handle)
        )
    assert caught.value.errno == 2
    assert problem.solve().ifail == 0


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.copy, copy.deepcopy])
def test_a_handle_is_not_pickled_or_copied(handle, duplicate):
    with pytest.raises(TypeError, match="cannot be pickled or copied"):
        duplicate(handle)
    assert is_live(handle._token)


def test_the_log_follows_redirect_stdout_as_it_is_written(capfd):
    stream, lengths = io.StringIO(), []

    def monit(x, u, rinfo, stats):
        lengths.append(stream.tell())

    with contextlib.redirect_stdout(stream):
        problems.hs71().set("Print Level = 2").solve(monit=monit)
    assert len(set(lengths)) == len(lengths) > 3
    assert "EXIT: Optimal Solution Found" in stream.getvalue()
    assert capfd.readouterr() == ("", "")


def test_a_solve_goes_on_without_a_standard_output():
    with contextlib.redirect_stdout(None):
        assert problems.hs71().set("Print Level = 2").solve().ifail == 0


def test_managed_files_take_the_log_and_the_listing(capfd):
    text, binary, listing = io.StringIO(), io.BytesIO(), io.StringIO()
    manager = utils.FileObjManager([text, binary], locus_in_output=False)
    units = [manager.unit_from_fileobj(file) for file in (text, binary, listing, text)]
    assert len(set(units)) == 3
    problem = problems.hs71().set("Print Level = 2", "Monitoring Level = 2")
    problem.set(f"Print File = {units[0]}", f"Monitoring File = {units[1]}").solve(io_manager=manager)
    assert opt.handle_print(problem.handle, units[2], "Overview", io_manager=manager) is None

    assert "EXIT: Optimal Solution Found" in text.getvalue()
    assert binary.getvalue().decode() == text.getvalue()
    assert "No of variables:         4" in listing.getvalue()
    assert capfd.readouterr() == ("", "")


def test_a_file_that_fails_ends_the_solve_with_its_own_error():
    file = io.StringIO()
    manager = utils.FileObjManager(file)
    problem = problems.hs71().set("Print Level = 2", f"Print File = {manager.unit_from_fileobj(file)}")
    with pytest.raises(ValueError, match="closed file"):
        problem.solve(monit=lambda *_: file.close())
    assert problem.set("Print Level = 0").solve().ifail == 0


def test_a_unit_whose_manager_is_gone_is_an_error_and_makes_no_file(handle, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    unit = utils.FileObjManager().unit_from_fileobj(io.StringIO())
    with pytest.raises(utils.NagValueError, match="keep its FileObjManager"):
        opt.handle_print(handle, unit, "Overview")
    with pytest.raises(utils.NagValueError):
        opt.handle_opt_set_file(handle, unit)
    assert list(tmp_path.iterdir()) == []


def test_only_files_get_units():
    with pytest.raises(TypeError, match="must be an open file, not str"):
        utils.FileObjManager().unit_from_fileobj("log.txt")


@pytest.mark.parametrize("form", [str, bytes, lambda path: path])
def test_options_from_a_path(handle, form, tmp_path):
    path = tmp_path / "options é.txt"
    path.write_text(OPTIONS)
    assert opt.handle_opt_set_file(handle, form(path)) is None
    assert iteration_limit(handle) == 7


@pytest.mark.parametrize("file", [io.StringIO(OPTIONS), io.BytesIO(OPTIONS.encode())])
def test_options_from_a_managed_file(handle, file):
    manager = utils.FileObjManager()
    opt.handle_opt_set_file(handle, manager.unit_from_fileobj(file), manager)
    assert iteration_limit(handle) == 7


def test_options_from_a_fortran_unit(handle, tmp_path):
    (tmp_path / "options").write_text(OPTIONS)
    fortran.x04acf(41, tmp_path / "options", 0, 0)
    opt.handle_opt_set_file(handle, 41)
    fortran.x04adf(41, 0)
    assert iteration_limit(handle) == 7


def test_an_option_file_that_is_missing_or_bad_changes_nothing(handle, tmp_path):
    path = tmp_path / "options"
    with pytest.raises(FileNotFoundError):
        opt.handle_opt_set_file(handle, path)
    path.write_text(OPTIONS.replace("End", "Colour = Blue\nEnd"))
    with pytest.raises(utils.NagValueError, match="Colour") as caught:
        opt.handle_opt_set_file(handle, path)
    assert (caught.value.errno, iteration_limit(handle)) == (11, 100)
