# UDF. It has neither a journal nor an fsck.
type = udf
modules = udf, nls_utf8
config = CONFIG_UDF_FS

version = mkudffs --help
mkfs = mkudffs --media-type=hd --blocksize=512 {device} {options}

features = hardlinks, symlinks, permissions, owners, direct_io, special_files, tmpfile, remount

quirks = unordered, stale_data, separate_inodes
known_bugs = sync-leaves-metadata
promises = mountable, durable
