"""Physical constants.

They are written out because importing astropy would double a command's start-up time.
"""

# The SI definition.
SPEED_OF_LIGHT_M_PER_S = 299_792_458.0

# CODATA 2018.
NEWTON_G_SI = 6.674_30e-11

# IAU 2012 Resolution B2.
AU_M = 149_597_870_700.0
AU_S = AU_M / SPEED_OF_LIGHT_M_PER_S

# IAU 2015 Resolution B2.
KILOPARSEC_M = 3.085_677_581_491_367e19

# The Sun's GM/c³, from IAU 2015 Resolution B3.
SUN_MASS_S = 1.327_124_4e20 / SPEED_OF_LIGHT_M_PER_S**3

DAY_S = 86_400
JULIAN_YEAR_S = 365.25 * DAY_S

# The conventional value for a neutron star.
MOMENT_OF_INERTIA_KG_M2 = 1e38
