; Registers the layer for the machine. It stays off until a program or its user asks for it.
!if /FileExists "${NSISDIR}/Stubs/zlib-amd64-unicode"
  Target amd64-unicode
!else
  Unicode true
!endif
Name "Signalbox ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$PROGRAMFILES64\Signalbox"
RequestExecutionLevel admin

!include LogicLib.nsh
!define LAYERS "SOFTWARE\Khronos\Vulkan\ImplicitLayers"
!define ENTRY "SOFTWARE\Microsoft\Windows\CurrentVersion\Uninstall\Signalbox"
!define MANIFEST "share\vulkan\implicit_layer.d\VkLayer_signalbox_sync"

Page directory
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

!macro Unregister
  SetRegView 64
  ReadRegStr $0 HKLM "${ENTRY}" RegisteredFolder
  DeleteRegValue HKLM "${LAYERS}" "$0\${MANIFEST}.json"
  SetRegView 32
  DeleteRegValue HKLM "${LAYERS}" "$0\${MANIFEST}32.json"
  SetRegView 64
!macroend

Section
  SetOutPath "$INSTDIR"
  File /r "${STAGED}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  ; An earlier install may be in another folder.
  !insertmacro Unregister
  ; The loader misreads a name that is not ASCII, and a folder's short name always is.
  GetFullPathName /SHORT $1 "$INSTDIR"
  WriteRegDWORD HKLM "${LAYERS}" "$1\${MANIFEST}.json" 0
  WriteRegStr HKLM "${ENTRY}" RegisteredFolder "$1"
  WriteRegStr HKLM "${ENTRY}" DisplayName Signalbox
  WriteRegStr HKLM "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKLM "${ENTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKLM "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKLM "${ENTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  ${If} ${FileExists} "$INSTDIR\${MANIFEST}32.json"
    SetRegView 32
    WriteRegDWORD HKLM "${LAYERS}" "$1\${MANIFEST}32.json" 0
  ${EndIf}
SectionEnd

Section Uninstall
  SetRegView 64
  ReadRegStr $1 HKLM "${ENTRY}" InstallLocation
  ${If} $1 == "$INSTDIR"
    !insertmacro Unregister
    DeleteRegKey HKLM "${ENTRY}"
  ${EndIf}
  !include "${REMOVALS}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
SectionEnd
