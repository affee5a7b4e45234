A burning fuse: a hiss with sparks, which grows brighter as it runs out. Mono.

<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
massign 0, 0

chn_k "time", 1, 3, 2, 0.05, 60        ; seconds, read at each Play

instr Fuse
  p3 chnget "time"
  kburnt line 0, p3, 1
  ahiss butterhp rand:a(1, 0.31, 1), 2500 + 3000 * kburnt
  asparks reson dust2:a(1, 60 + 240 * kburnt), 3200 + randh:k(1500, 40, 0.7, 1), 1400, 2
  aflicker interp 0.05 + randi:k(0.025, 23, 0.4, 1)
  out (ahiss * aflicker + asparks * 0.5) * linseg:a(0, 0.01, 1)
endin
</CsInstruments>
<CsScore>
; The instrument sets its own length, and the score waits for it.
i "Fuse" 0 0.01
</CsScore>
</CsoundSynthesizer>
