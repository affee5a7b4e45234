\version "2.24.0"
\score {
  <<
    \new Staff = "violin" { \tempo 4 = 90 a'4 aih'4 <c'' eeh'' g''>2 \tempo 4 = 140 beh'2~ beh'4 \tuplet 3/2 { c''8 cih'' d'' } }
    \new Staff = "cello" { \clef bass c2 r4 gih4 c1 }
    \new Staff = "index" { c'2 c'''2 c''2 c'2 }
  >>
  \midi { }
}
