#!/bin/sh
# An atlas of Switzerland from a year or more of CM SAF SARAH, in German and in the national projection.
#
#     sh recipes/atlas_switzerland.sh sarah.nc
#
# Add --dem FILE to the run for the shadows of the mountains; the maps are then hill-shaded too.
set -e
gridsolar run "$1" --clip CH --plane 35,180 --plane 90,180 --temperature 7 --variables pv,ghi -o schweiz.nc
gridsolar atlas schweiz.nc --language de --projection EPSG:2056 --title "Solaratlas Schweiz" -o schweiz
gridsolar map schweiz.nc --language de --projection EPSG:2056 --time seasons -o jahreszeiten.png
