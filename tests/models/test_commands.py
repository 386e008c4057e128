"""The models' own commands take what their functions need, and say what is missing."""

import inspect

import click
import pytest

from fedcge.models.federation import commands as federation
from fedcge.models.spillover import commands as spillover
from fedcge.models.urban import commands as urban
from helpers import cli


def leaves(command, *path):
    if not isinstance(command, click.Group):
        return {(*path, command.name): command}
    return {
        words: leaf for one in command.commands.values() for words, leaf in leaves(one, *path, command.name).items()
    }


COMMANDS = {
    w: c for module in (federation, spillover, urban) for one in module.COMMANDS for w, c in leaves(one).items()
}


@pytest.mark.parametrize("words", COMMANDS, ids=" ".join)
def test_a_command_offers_each_argument_of_its_function(words):
    command = COMMANDS[words]
    offered = {one.name: one for one in command.params}
    for name, wanted in inspect.signature(command.callback).parameters.items():
        if wanted.kind != wanted.VAR_KEYWORD:
            assert name in offered
            assert offered[name].required or wanted.annotation != "Path", name
            assert not offered[name].required or "None" not in wanted.annotation, name


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("relativities", "year pool population unit floor blend standard resource-share guarantee-ends json output"),
        ("grants forward", "assessment to template population floor json output"),
        ("grants canada", "pool resource-share equalisation-rate cap-weight json output"),
        ("grants germany", "equalisation-rate resource-share municipal-share weighting json output"),
    ],
)
def test_the_grants_calculators_keep_their_options(words, options):
    shown = cli(*words.split(), "--help").output
    assert [name for name in options.split() if f"--{name} " not in shown] == [] and "--pool-share" not in shown
