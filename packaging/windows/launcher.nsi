; BetaFrame.exe: gives the window a name and an icon, and starts it without a console.
!include "common.nsh"
!include FileFunc.nsh

Icon "${ICON}"
RequestExecutionLevel user
SilentInstall silent

Section
  ${GetParameters} $0
  Exec '"$EXEDIR\python\pythonw.exe" -m app $0'
SectionEnd
