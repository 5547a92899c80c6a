"""Physical constants, written out because importing astropy would double the start-up time of a command."""

SPEED_OF_LIGHT_M_PER_S = 299_792_458.0  # SI definition
NEWTON_G_SI = 6.674_30e-11  # CODATA 2018
AU_M = 149_597_870_700.0  # IAU 2012 Resolution B2
KILOPARSEC_M = 3.085_677_581_491_367e19  # IAU 2015 Resolution B2
SUN_MASS_S = 1.327_124_4e20 / SPEED_OF_LIGHT_M_PER_S**3  # GM/c³, IAU 2015 Resolution B3
DAY_S = 86_400
JULIAN_YEAR_S = 365.25 * DAY_S
MOMENT_OF_INERTIA_KG_M2 = 1e38  # the conventional value for a neutron star
