#include "study/on_demand.h"

mss_status library_load(const MatrixSource *source, Library *library) {
    return library_is_ready(library)
               ? MSS_OK
               : BAD_FILE(source,
                          "reading it takes the library %s, which cannot be loaded; "
                          "install the package %s, or save the matrix as .mtx or .npy",
                          library->name, library->package);
}
