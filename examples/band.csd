Two instruments for song.orchard. For both, p4 is a key and p5 a level.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 16
nchnls = 2
0dbfs = 1
massign 0, 0

chn_k "brightness", 1, 3, 1800, 200, 12000 ; Hz

instr Pluck ; p6 is its wave's table
  asound = poscil(p5 * linen(expon:a(1, p3, 0.1), 0.003, p3, 0.02), mtof(p4), p6)
  asound tone asound, chnget:k("brightness")
  outs asound, asound
endin

instr Drum
  asound = poscil(p5 * linen(expon:a(1, p3, 0.01), 0.001, p3, 0.01), expon:a(3, p3, 0.7) * mtof(p4))
  outs asound, asound
endin
</CsInstruments>
<CsScore>
f 0 z
</CsScore>
</CsoundSynthesizer>
