"""What each key of a par file means to us."""

import re

ALIASES = {
    "RA": "RAJ", "DEC": "DECJ", "LAMBDA": "ELONG", "BETA": "ELAT", "PMLAMBDA": "PMELONG", "PMBETA": "PMELAT",
    "F": "F0", "P": "P0", "PDOT": "P1", "E": "ECC", "ECCDOT": "EDOT", "XDOT": "A1DOT", "X2DOT": "A1DOT2",
    "A12DOT": "A1DOT2", "STIG": "STIGMA", "VARSIGMA": "STIGMA", "DTHETA": "DTH", "FB": "FB0", "NHARM": "NHARMS",
    "WAVE_EPOCH": "WAVEEPOCH", "WAVEOM": "WAVE_OM", "COSI": "COSIOTA", "E_2": "ECC_2",
    "XDOT_2": "A1DOT_2", "X2DOT_2": "A1DOT2_2", "DTHETA_2": "DTH_2",
    **{key: f"{key}_1" for key in ("GLEP", "GLPH", "GLF0", "GLF1", "GLF2", "GLF0D", "GLTD")},
}  # fmt: skip

NAMES = ("PSRJ", "JNAME", "PSR", "PSRB", "BNAME", "NAME")  # in order of preference
# Written in units of 1e-12 when larger than 1e-7, as TEMPO does.
SCALED = re.compile(r"(X?PBDOT|A1DOT|EDOT|EPS[12]DOT)(_2)?")

# Read by our own code.
OWN = re.compile(
    r"PSR[JB]?|[JB]?NAME|RAJD?|DECJD?|ELONG|ELAT|ECL|PM(RA|DEC|ELONG|ELAT)|PX|F[1-3]?\d|P[012]|PEPOCH|POSEPOCH|EPOCH"
    r"|START|FINISH|UNITS|EPHVER|TEMPO1|EPHEM|PLANET_SHAPIRO|COORD|DIST(_A|_DM|_AMN|_AMX)?|[PF]1_I"
    r"|H0|COSIOTA|IOTA|PSI|PHI0|C2[12]|PHI2[12]"
)
# Handed to PINT.
ORBIT = re.compile(
    r"(PB|X?PBDOT|A1|A1DOT2?|ECC|EDOT|T0|OM|X?OMDOT|GAMMA|M2|MTOT|SINI|A0|B0|DR|DTH|TASC|EPS[12](DOT)?)(_2)?"
    r"|BINARY2?|FB[1-9]?\d|H[34]|STIGMA|NHARMS|SHAPMAX|KIN|KOM|K96|LNEDOT|ORBWAVE([CS]\d+|_OM|_EPOCH)|(XR[12]|T0X|A1X)_\d+"
)
EXTRA_PHASE = re.compile(
    r"GL(EP|PH|F0|F1|F2|F0D[23]?|TD[23]?)_\d{1,9}|WAVE(\d+|_OM|EPOCH)|SIFUNC|IFUNC\d+|PW(START|STOP|EP|PH|F[012])_\d+"
    r"|WXEPOCH|WX(FREQ|SIN|COS)_\d+"
)
PAIRS = re.compile(r"(WAVE|IFUNC)\d+")
WORDS = re.compile(r"BINARY2?|K96")
# A term, and the term without which it has no meaning.
NEEDS = (
    (re.compile(r"GL\w+_(\d+)"), r"GLEP_\1"),
    (re.compile(r"GLF0D([23]?_\d+)"), r"GLTD\1"),
    (re.compile(r"WAVE\d+"), "WAVE_OM"),
    (re.compile(r"IFUNC\d+"), "SIFUNC"),
    *(
        (re.compile(r"PW\w+_(\d+)"), rf"PW{part}_\1")
        for part in ("START", "STOP", "EP")
    ),
    (re.compile(r"WX(?:SIN|COS)_(\d+)"), r"WXFREQ_\1"),
    (re.compile(r"ORBWAVEC(\d+)"), r"ORBWAVES\1"),
    (re.compile(r"ORBWAVES(\d+)"), r"ORBWAVEC\1"),
    (re.compile(r"A1_2"), "BINARY2"),
    (re.compile(r"BINARY2"), "PB_2"),
)
# Settings that mean nothing without the numbered terms.
SETTINGS = {
    "WAVE_OM": r"WAVE\d+",
    "WAVEEPOCH": r"WAVE\d+",
    "SIFUNC": r"IFUNC\d+",
    "WXEPOCH": r"WXFREQ_\d+",
}
# LALSuite's other ways to give an injection's amplitude. They leave the phase alone.
AMPLITUDES = re.compile(r"Q22|H(PLUS|CROSS|VECTOR[XY]|SCALAR[BL])(_F)?|APLUS|ACROSS")
# Known to change the phase, and implemented neither here nor in PINT.
UNSUPPORTED = re.compile(
    r"F\d+|P\d+|FB\w+|GL(EP|PH|F\d|TD)\w*|WAVE\w+|IFUNC\w*|PMRV|PM(RA|DEC|ELONG|ELAT)2|DSHK|D_AOP|BPJ\w+|ORBIFUNC\w*"
    r"|(PB|A1|ECC|T0|OM|TASC|EPS[12]|M2|SINI)_\d+|(OM|PB|E|X)\d?DOT\d?|ORBPX|AFAC|BP|BPP|SIN_?I\d|QUAD\w*|GW\w*|CGW\w*|BRAKE"
    r"|ST(EP|PH|F\d)_?\d+|SWITCH_\d+|TEL_?D?[XYZ]\w*|DMASSPLANET\d|DPHASEPLANET\d|VLBIA[XYZ]|TRANSIENT\w+"
    r"|ORBWAVE\w+|(X|A1)\d*DOT\d*(_\d+)?|K(IN|OM)IAU|SQIFUNC\w*"
)
# Radio propagation, noise models, bookkeeping and catalogue entries.
IGNORED = re.compile(
    r"(DM|CM|FD|SW|TN|TZR|JUMP|T2|CHI2|CHROM|EXP(DIP|EP_|PH_|TAU_|INDEX_)|TDSW|PHOFF|ECORR|EFAC|EQUAD|RN|NE_SW|RM|DIST_|TAU_|SPINDX|R_LUM)\w*"
    r"|CLK|CLOCK|CLK_CORR_CHAIN|TIMEEPH|DILATEFREQ|CORRECT_TROPOSPHERE|PLANET_SHAPIRO2|SOLARN0|NE1AU|NTOA|TRES|NITS"
    r"|MODE|INFO|TRACK|NPRNT|NDDM|IBOOT|IPM|EOP_FILE|SATJUMP|PHASE|NOTRACK|GL|GB|PML|PMB"
    r"|[SW]\d+G?|SURVEY|ASSOC|TYPE|BINCOMP|NGLT|DATE|OSURVEY|AGE\w*|BSURF\w*|B_LC|PMTOT|VTRANS|M(IN|ED|AX)MASS"
    r"|[XYZ]{2}|SI414|MASSFN|FJUMP|TOFFSET|[NT]SPAN|_[DC]M|CONSTRAIN|\w+_NOISE_MODEL_FILE|M1|MP|MASS_Q|OM_ASC"
    r"|EDOTD2|UPRMASS|MINOMDOT|DIST1|H0_SD|EDOT_I|C[12]|PMERR_PA|\w+_(REF|REF_YEAR|ERR|ORIG)"
    r"|GAUS(EP|AMP|SIG|INDEX)_\d+|_NE_SW|WAVDM\w+|ADDTNGLOBALEQ|WHITE_NOISE_MODEL|ROBUST|WEIGHT"
)
