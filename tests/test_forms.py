"""What mypy cannot see of a new form."""

from typing import get_args

from parsec_cps._machine.plain import STEPS
from parsec_cps._tree import forms


def test_each_form_is_in_the_union():
    classes = [each for each in vars(forms).values() if isinstance(each, type)]
    defined = {each for each in classes if each.__module__ == forms.__name__}
    assert {each for each in defined if not each.__subclasses__()} == set(get_args(forms.Node))


def test_each_form_that_can_run_has_a_step():
    assert set(get_args(forms.Node)) - STEPS.keys() == {forms.Hole, forms.Caseless}
