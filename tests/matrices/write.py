"""Writes the binary files of this folder, with SciPy and h5py. tests/binary_files.c reads them."""
import gzip
import io
import os

import h5py
import numpy as np
import scipy.io
import scipy.sparse as sparse

A = np.array([[-2, 1, 0, 0], [0, -3, 0, 7], [4, 0, -5, 0], [0, 0, 6, -8]], dtype=float)
Z = A + 0.5j * A.T


def pairs(values):
    return np.rec.fromarrays([values.real, values.imag], names="real,imag")


def write_73(path):
    """MATLAB's layout in HDF5: transposed data, a class for each variable, and a header."""
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("A", data=A.T, compression="gzip")
        file["Z"] = pairs(Z.T)
        columns = sparse.csc_matrix(Z)
        group = file.create_group("S")
        group.attrs["MATLAB_sparse"] = np.uint64(4)
        group["data"] = pairs(columns.data)
        group["ir"] = columns.indices.astype(np.uint64)
        group["jc"] = columns.indptr.astype(np.uint64)
        for name in "AZS":
            word = h5py.h5t.C_S1.copy()
            word.set_size(len("double"))
            mark = h5py.h5a.create(file[name].id, b"MATLAB_class", word,
                                   h5py.h5s.create(h5py.h5s.SCALAR))
            mark.write(np.array(b"double"), word)
            mark.close()
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


os.chdir(os.path.dirname(os.path.abspath(__file__)))
market = io.BytesIO()
scipy.io.mmwrite(market, sparse.coo_matrix(A))
with open("parts.mtx.gz", "wb") as packed:
    for part in market.getvalue()[:60], market.getvalue()[60:]:
        packed.write(gzip.compress(part, mtime=0))
np.savez("one.npz", A)
np.savez_compressed("several.npz", A=np.asfortranarray(A, dtype=">i2"), Z=Z, note="text")
for form in "csr", "coo", "dia":
    sparse.save_npz(form, sparse.coo_matrix(A).asformat(form), compressed=False)
sparse.save_npz("csc", sparse.csc_matrix(Z))
sparse.save_npz("bsr", sparse.bsr_matrix(A, blocksize=(2, 4)), compressed=False)
variables = {"A": A, "Z": Z, "S": sparse.csc_matrix(Z)}
scipy.io.savemat("v4.mat", {**variables, "S": sparse.coo_matrix(Z)}, format="4")
scipy.io.savemat("v5.mat", {"A": sparse.csc_matrix(A)})
scipy.io.savemat("v7.mat", {**variables, "N": A.astype(np.int8), "note": "text",
                            "sys": {"A": A, "S": sparse.csc_matrix(Z)}}, do_compression=True)
write_73("v73.mat")
