"""Not AMPL. With this folder's parent on PYTHONPATH, amplpy imports it as AMPL's module, and gets the stand-in."""

import amplpy

from support_ampl import StandInAmpl

amplpy.AMPL = StandInAmpl
