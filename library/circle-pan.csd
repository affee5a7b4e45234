A panner that carries a mono input round four speakers at constant power: front left, front right,
rear left and rear right.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 4
nchnls_i = 1
0dbfs = 1
massign 0, 0

chn_k "rate", 1, 2, 0.25, -8, 8        ; turns a second, clockwise from the front left

instr Circle
  ain inch 1
  aangle = 2 * $M_PI * phasor:a(chnget:k("rate"))
  ; Opposite speakers take the two halves of one wave.
  across = cos(aangle)
  aalong = sin(aangle)
  outch 1, ain * limit(across, 0, 1), 4, ain * limit(-across, 0, 1)
  outch 2, ain * limit(aalong, 0, 1), 3, ain * limit(-aalong, 0, 1)
endin

schedule "Circle", 0, -1
</CsInstruments>
</CsoundSynthesizer>
