from cwbayes.cli import script

script()
