# exFAT. It has no journal, so it recovers by fsck, which exits with 1 when it has repaired something.
type = exfat
block_size = 512
modules = exfat, nls_utf8
config = CONFIG_EXFAT_FS

mkfs = mkfs.exfat {options} {device}
repair = fsck.exfat -y {device}
repair_ok = 0, 1
fsck = fsck.exfat -n {device}
fsck_reason = ^ERROR.+
salvage = /LOST+FOUND

features = direct_io
promises = mountable, kernel_clean
