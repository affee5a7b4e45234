Wind that follows a speed: still air at 0, a gale at 1. It plays until it is stopped.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 2
0dbfs = 1
massign 0, 0

chn_k "speed", 1, 2, 0.4, 0, 1
chn_k "gust", 1, 2, 0.5, 0, 1     ; how far the speed wanders by itself

; One ear's worth: a low rush, and a whistle whose pitch rises with the speed, as air past a wire.
opcode Air, a, ki
  kspeed, iseed xin
  anoise rand 1, iseed, 1
  arush butterlp anoise, 140 + 1500 * kspeed * kspeed
  kdrift randi 0.12, 0.7, 1 - iseed, 1
  kpitch = (260 + 900 * kspeed) * (1 + kdrift)
  awhistle butterbp anoise, kpitch, kpitch / 25
  xout arush + awhistle * 3 * kspeed
endop

instr Wind
  kspeed portk chnget:k("speed"), 0.08, chnget:i("speed")
  kwander = randi:k(0.35, 0.45, 0.21, 1) + randi:k(0.12, 2.3, 0.67, 1)
  kspeed limit kspeed * (1 + chnget:k("gust") * kwander), 0, 1.2
  alevel interp 0.06 + 0.75 * kspeed
  alevel *= linseg:a(0, 0.05, 1)
  out Air(kspeed, 0.13) * alevel, Air(kspeed, 0.58) * alevel
endin

schedule "Wind", 0, -1
</CsInstruments>
</CsoundSynthesizer>
