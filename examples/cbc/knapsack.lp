\ Choose the items of most value that weigh at most 50 together.
Maximize
 value: 360 a + 830 b + 590 c + 1300 d + 431 e + 670 f + 230 g + 520 h
Subject To
 weight: 7 a + 19 b + 13 c + 30 d + 11 e + 17 f + 6 g + 14 h <= 50
Binary
 a b c d e f g h
End
