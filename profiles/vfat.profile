# FAT16. It has no journal, so it recovers by fsck, which exits with 1 when it has repaired something.
type = vfat
block_size = 512
modules = vfat, nls_cp437, nls_ascii, nls_iso8859-1, nls_utf8
config = CONFIG_VFAT_FS, CONFIG_NLS_CODEPAGE_437

mkfs = mkfs.fat -F 16 --invariant -I {options} {device}
repair = fsck.fat -a {device}
repair_ok = 0, 1
fsck = fsck.fat -n {device}
fsck_reason = ^(?!fsck\.fat |Cannot initialize conversion|Using internal).+
salvage = /FSCK*.REC
plugin = fat

features = direct_io

# Its sync sends no flush, so nothing is durable on a drive with a write cache.
promises = mountable, kernel_clean
