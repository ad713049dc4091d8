import gc

import pytest

import ccuc


@pytest.mark.parametrize("collecting", [True, False])
def test_loading_a_name_leaves_the_collector_as_it_was(collecting):
    (gc.enable if collecting else gc.disable)()
    try:
        assert ccuc.__getattr__("Unit").__name__ == "Unit"
        with pytest.raises(AttributeError):
            ccuc.__getattr__("no_such_name")
        assert gc.isenabled() == collecting
    finally:
        gc.enable()
