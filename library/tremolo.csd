A stereo tremolo. The right side runs `spread` of a cycle behind the left, and both gains come out
as controls, to drive a light or another sound.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
massign 0, 0

chn_k "rate", 1, 3, 4, 0.05, 40        ; Hz
chn_k "depth", 1, 2, 0.7, 0, 1
chn_k "spread", 1, 2, 0.5, 0, 1        ; cycles
chn_k "gain-left", 2, 2, 1, 0, 1
chn_k "gain-right", 2, 2, 1, 0, 1

opcode Smooth, k, S
  Sname xin
  xout portk(chnget:k(Sname), 0.01, chnget:i(Sname))
endop

instr Tremolo
  aleft, aright ins
  kdepth Smooth "depth"
  aphase phasor chnget:k("rate")
  again_left = 1 - kdepth * (1 - cos(2 * $M_PI * aphase)) / 2
  again_right = 1 - kdepth * (1 - cos(2 * $M_PI * (aphase - Smooth("spread")))) / 2
  chnset k(again_left), "gain-left"
  chnset k(again_right), "gain-right"
  out aleft * again_left, aright * again_right
endin

schedule "Tremolo", 0, -1
</CsInstruments>
</CsoundSynthesizer>
