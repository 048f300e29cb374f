from tests.analysis.conftest import planned

__all__ = ["planned"]
