; NSIS for Windows has no 64-bit stubs, and Wine on a 64-bit system may run no others.
!if /FileExists "${NSISDIR}/Stubs/zlib-amd64-unicode"
  Target amd64-unicode
!else
  Unicode true
!endif

Name "BetaFrame"
OutFile "${OUTPUT}"
ManifestDPIAware true
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "BetaFrame"
VIAddVersionKey FileDescription "BetaFrame"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "MIT licence"
