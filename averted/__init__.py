"""DALYs averted by what a health organisation distributes.

The public interface is the command line, the project folder and the database. The modules of this package
are private and may change in any release.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
