"""Each transform as an object that knows its bands and the time of each coefficient.

The labelled functions and the transformers are both thin layers over these.
"""

from skwave._wavelets.schemes.decimated import Dwpt, Dwt
from skwave._wavelets.schemes.scheme import Band, Scheme
from skwave._wavelets.schemes.undecimated import CausalModwt, DwtMra, Modwpt, Modwt, ModwtMra

__all__ = ["Band", "CausalModwt", "Dwpt", "Dwt", "DwtMra", "Modwpt", "Modwt", "ModwtMra", "Scheme"]
