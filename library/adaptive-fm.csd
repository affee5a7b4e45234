Adaptive FM: the input is the carrier. A delay line modulates its phase, with a sine that follows
its pitch, so each partial grows sidebands that stay in tune with it. For one note at a time. Mono.

<csLADSPA>
Name=Adaptive FM
Maker=Orchard
UniqueID=9601
Copyright=MIT
ControlPort=Index|index
Range=0|5
ControlPort=Ratio|ratio
Range=0.25|4 &log
</csLADSPA>
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 0

chn_k "index", 1, 2, 1.5, 0, 5         ; radians, for the fundamental
chn_k "ratio", 1, 3, 0.5, 0.25, 4      ; of the input's pitch to the modulator's

opcode Smooth, k, S
  Sname xin
  istart chnget Sname
  xout istart + portk(chnget:k(Sname) - istart, 0.01)
endop

instr Modulate
  ain inch 1
  ihop limit 2 ^ round(log2(sr / 48)), 64, 4096
  ktracked, kdecibels ptrack ain, ihop
  ; Readings leap about in an attack or a chord, so two in a row must agree.
  kis_steady = abs(ktracked - delayk(ktracked, ihop / sr)) < 0.015 * ktracked ? 1 : 0
  kheld init 220
  if kis_steady == 1 && kdecibels > -70 && ktracked > 50 && ktracked < sr / 8 then
    kheld = ktracked
  endif
  kpitch portk kheld, 0.004, 220

  ; A delay of one period is a phase of 2 pi.
  adepth interp portk(chnget:k("index") / (2 * $M_PI * kpitch), 0.015), 0, 1
  asine poscil 1, kpitch / max(Smooth("ratio"), 0.25)
  aout vdelayx ain, 8 / sr + adepth * (1 + asine), 0.04, 8
  ; A sideband may fall on 0 Hz.
  out butterhp(aout, 20)
endin

schedule "Modulate", 0, -1
</CsInstruments>
</CsoundSynthesizer>
