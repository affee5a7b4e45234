A random panner from a mono input to eight speakers. It wanders between the two of each pair, 1 and
2, 3 and 4 and so on, at constant power. Slow, it drifts; fast, it tears a sound into grains.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 8
nchnls_i = 1
0dbfs = 1
massign 0, 0

chn_k "rate", 1, 3, 3, 0.05, 400       ; new places a second
chn_k "jitter", 1, 2, 1, 0, 3          ; octaves that the rate itself wanders, either way
chn_k "depth", 1, 2, 1, 0, 1

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

opcode Pair, aa, akai
  ain, krate, adepth, iseed xin
  ; The sine keeps a place near the speakers for longer, and so deepens the gaps.
  aplace = sin($M_PI_2 * randi:a(1, krate, iseed, 1))
  aangle = $M_PI_4 * (1 + adepth * aplace)
  xout ain * cos(aangle), ain * sin(aangle)
endop

instr Scatter
  ain = inch:a(1) / 2
  krate = chnget:k("rate") * 2 ^ (chnget:k("jitter") * randi:k(1, 0.8, 0.93, 1))
  adepth interp Smooth("depth"), 0, 1
  ; Unequal rates keep the pairs from turning together.
  a1, a2 Pair ain, krate * 0.91, adepth, 0.137
  a3, a4 Pair ain, krate * 0.97, adepth, 0.411
  a5, a6 Pair ain, krate * 1.03, adepth, 0.659
  a7, a8 Pair ain, krate * 1.09, adepth, 0.823
  out a1, a2, a3, a4, a5, a6, a7, a8
endin

schedule "Scatter", 0, -1
</CsInstruments>
</CsoundSynthesizer>
