"""How well each estimator does on simulated stocks whose true growth and risk are known."""

from viability.studies.estimators.plan import estimator_study

__all__ = ["estimator_study"]
