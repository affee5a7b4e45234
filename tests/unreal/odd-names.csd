Channels whose names would break careless C++, or clash as Unreal's names.

<CsoundSynthesizer>
<CsInstruments>
ksmps = 16
nchnls = 1
0dbfs = 1

chn_k "level", 1, 2, 0.25, 0, 1
chn_k "Level", 1
chn_k "PLAY", 1
chn_k "None", 1
chn_k "a\"); int b; /* \\ ??/ {0} %s", 1
chn_k "größe 🎵1", 1
chn_k "both", 3
chn_k "letters", 2
chn_S "word", 1

instr 1
  aout = chnget:k("level") + chnget:k("Level") + chnget:k("größe 🎵1")
  out aout
  Sword chnget "word"
  chnset strlenk(Sword), "letters"
endin
schedule 1, 0, -1
</CsInstruments>
</CsoundSynthesizer>
