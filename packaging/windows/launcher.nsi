; BetaFrame.exe: gives the window a name and an icon, and starts it without a console.
!include "common.nsh"
!include FileFunc.nsh
!include LogicLib.nsh

Icon "${ICON}"
RequestExecutionLevel user
SilentInstall silent

Section
  ${GetParameters} $0
  ClearErrors
  ExecWait '"$EXEDIR\python\pythonw.exe" -m app $0' $1
  ; Without a console, a failure to start would otherwise show nothing at all.
  ${If} ${Errors}
  ${OrIf} $1 != 0
    MessageBox MB_ICONSTOP "BetaFrame ended unexpectedly. Start it again: it offers any unsaved work.$\n$\n\
      If it does not start, install it again, or run this in a command prompt to see why:$\n$EXEDIR\bin\betaframe.cmd"
  ${EndIf}
SectionEnd
