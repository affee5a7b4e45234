A spectral blur: each band's level and frequency are averaged over time, so that attacks melt and
notes run into each other. The blurred sound comes about 50 ms late. Stereo.

<csLADSPA>
Name=Spectral Blur
Maker=Orchard
UniqueID=9602
Copyright=MIT
ControlPort=Time|time
Range=0.02|1 &log
ControlPort=Mix|mix
Range=0|1
</csLADSPA>
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
massign 0, 0

chn_k "time", 1, 3, 0.4, 0.02, 1       ; seconds
chn_k "mix", 1, 2, 1, 0, 1

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

opcode Blur, a, a
  ain xin
  isize = 2 ^ round(log2(sr / 24))
  fsharp pvsanal ain, isize, isize / 4, isize, 1
  fblurred pvsblur fsharp, chnget:k("time"), 1.1
  amix interp Smooth("mix"), 0, 1
  xout ain + (pvsynth(fblurred) - ain) * amix
endop

instr Both
  out Blur(inch:a(1)), Blur(inch:a(2))
endin

schedule "Both", 0, -1
</CsInstruments>
</CsoundSynthesizer>
