"""Each public function and class has an example in its docstring, and it runs."""

import doctest
import sys

import pytest

import dagcert
import proofs_check
from dagcert import testing

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name) for module in (dagcert, testing) for name in module.__all__
}
PUBLIC["proofs_check.check"] = proofs_check.check
MARKS = {"dagcert.check_formally": pytest.mark.formal}


@pytest.mark.parametrize("name", [pytest.param(name, marks=MARKS.get(name, ())) for name in PUBLIC])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = dict(vars(sys.modules[PUBLIC[name].__module__]))
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(example)
    assert attempted
    assert not failed
