import pytest


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """`rare_seed` is for the slower comparisons, which get one study in five."""
    if "rare_seed" in metafunc.fixturenames:
        metafunc.parametrize("rare_seed", range(metafunc.config.getoption("--studies") // 5))
