A band-pass filter whose centre and width wander at random, the width at a pace that is random too.
It draws drips, chirps and whistles out of a broad sound. The two sides wander apart. Stereo.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
massign 0, 0

chn_k "low", 1, 3, 200, 40, 12000      ; Hz: the centre stays between this and `high`
chn_k "high", 1, 3, 2500, 40, 12000    ; Hz
chn_k "rate", 1, 3, 4, 0.05, 60        ; new centres a second
chn_k "narrow", 1, 3, 0.08, 0.01, 2    ; the least width, as a share of the centre
chn_k "wide", 1, 3, 0.6, 0.01, 2       ; the greatest
chn_k "level", 1, 2, 0, -24, 24        ; dB

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

; Between two controls, evenly in octaves.
opcode Wander, k, SSki
  Sfrom, Sto, krate, iseed xin
  kfrom Smooth Sfrom
  xout kfrom * (Smooth(Sto) / kfrom) ^ (0.5 + randi:k(0.5, krate, iseed, 1))
endop

opcode Band, a, ai
  ain, iseed xin
  krate chnget "rate"
  kcentre Wander "low", "high", krate, iseed
  kwidth Wander "narrow", "wide", krate * 2 ^ randi:k(2, 0.5, iseed / 3, 1), 1 - iseed
  awidth interp kwidth, 0, 1
  aband zdf_2pole ain, interp(min(kcentre, 0.45 * sr), 0, 1), 1 / awidth, 2
  ; The filter's peak is its Q. This leaves the root of that, so any width passes as much noise.
  aband *= sqrt(awidth) * interp(ampdb(Smooth("level")), 0, 1)
  xout clip(aband, 0, 1, 0.7)
endop

instr Both
  out Band(inch:a(1), 0.271), Band(inch:a(2), 0.613)
endin

schedule "Both", 0, -1
</CsInstruments>
</CsoundSynthesizer>
