RESET memory_limit;
SET temp_directory = '';
SET autoload_known_extensions = false;
SET enable_external_access = false;
-- The setting above still lets SQL reach the database's own path.
SET disabled_filesystems = 'LocalFileSystem';
SET lock_configuration = true;
