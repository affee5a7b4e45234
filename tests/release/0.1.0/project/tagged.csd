<csLADSPA>
Name=Tagged effect
Maker=Orchard
UniqueID=9701
Copyright=MIT
Tail=0.1
ControlPort=Gain|gain
Range=0|2
Default=0.5
ControlPort=Cut-off|hz
Range=20|20000 &log
Default=1000
Unit=Hz
ControlPort=Shape|shape
Range=0|2
Items=Saw|Square|Sine
</csLADSPA>
<CsoundSynthesizer>
<CsInstruments>
sr = 48000
ksmps = 32
nchnls = 1
0dbfs = 1
instr 1
out inch(1) * chnget:k("gain")
endin
</CsInstruments>
<CsScore>
i 1 0 3600
</CsScore>
</CsoundSynthesizer>
