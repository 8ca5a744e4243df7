#!/bin/sh
# An atlas and a poster of Germany from a year or more of CM SAF SARAH.
#
#     sh recipes/atlas_germany.sh sarah.nc
#
# The air is taken as 10 °C throughout; give --temperature a file, such as ERA5's, for a better PV yield.
set -e
gridsolar run "$1" --clip Germany --plane optimal --temperature 10 --variables pv,gti,ghi,dni,gti_uncertainty,daily_profile -o germany.nc
gridsolar atlas germany.nc --title "Solar atlas of Germany" -o germany
gridsolar map germany.nc --poster A3 --title "Solar power in Germany" -o germany.pdf
