"""The one expression type: constants, parameters, powers, delays, and equations made of them.

May import `model.exact`, `model.operators` and the plain modules of `model` below them.
"""
