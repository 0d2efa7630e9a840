# Colour-blind safe colours, each with its own dashes and symbol, so that grey print loses nothing.
# Style 1 is the equation itself, and 2 to 13 are the schemes in order.
set style line 1 lc rgb "#000000" lw 1.3 dt solid pt 7 ps 0.4
set style line 2 lc rgb "#0072B2" lw 1.8 dt (12,6) pt 6 ps 0.7
set style line 3 lc rgb "#D55E00" lw 1.8 dt (18,5,3,5) pt 4 ps 0.6
set style line 4 lc rgb "#009E73" lw 2.0 dt (3,5) pt 8 ps 0.75
set style line 5 lc rgb "#CC79A7" lw 1.8 dt (26,7) pt 12 ps 0.8
set style line 6 lc rgb "#56B4E9" lw 1.8 dt (6,6) pt 7 ps 0.45
set style line 7 lc rgb "#E69F00" lw 1.8 dt (16,5,3,5,3,5) pt 5 ps 0.4
set style line 8 lc rgb "#666666" lw 1.8 dt (9,12) pt 9 ps 0.55
set style line 9 lc rgb "#882255" lw 1.8 dt (22,5,8,5) pt 13 ps 0.6
set style line 10 lc rgb "#332288" lw 1.8 dt (3,10) pt 10 ps 0.65
set style line 11 lc rgb "#999933" lw 1.8 dt (34,10) pt 11 ps 0.65
set style line 12 lc rgb "#117733" lw 1.8 dt (8,4,8,12) pt 1 ps 0.7
set style line 13 lc rgb "#AA4499" lw 1.8 dt (3,4,3,12) pt 3 ps 0.7

# Marks, then the verdicts confirmed, inconclusive and contradicted.
set style line 20 lc rgb "#000000" lw 1.5 pt 2 ps 0.9
set style line 21 lc rgb "#444444" pt 7 ps 0.25
set style line 22 lc rgb "#E69F00" pt 6 ps 0.4
set style line 23 lc rgb "#D55E00" lw 2 pt 2 ps 0.8

# How dark the shaded region and the error bands are, and how thick the ticks on a stable side.
shade = 0.08
band = 0.3
tick = 0.9

# Heat maps: blue decays, white is a radius of 1, orange grows.
set palette defined (-1 "#053061", -0.5 "#4393C3", 0 "#F7F7F7", 0.5 "#FDB863", 1 "#B35806")

set border 15 front lw 0.7
set tics front out nomirror scale 0.5,0
set minussign
set errorbars small
set pointintervalbox 0
set title offset 0,-0.6
set xlabel offset 0,0.3
unset key
