# What `cmake --install` and `cpack` lay out. Only the places relative to the program are fixed, so
# an installation can be moved.

# On a cluster the libraries come from modules, which a later shell may not have loaded.
set_target_properties(trophic PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS trophic DESTINATION bin)
install(PROGRAMS jobs/trophic-job DESTINATION bin)
install(DIRECTORY inputs jobs DESTINATION share/trophic)
install(DIRECTORY tools/python/trophic DESTINATION lib/python3/dist-packages
        PATTERN __pycache__ EXCLUDE)
install(FILES docs/trophic.1 DESTINATION share/man/man1)
install(FILES tools/completion.bash DESTINATION share/bash-completion/completions RENAME trophic)
install(FILES README.md DESTINATION share/doc/trophic)
install(DIRECTORY docs DESTINATION share/doc/trophic PATTERN trophic.1 EXCLUDE)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The trophic project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "parameter planes, basins and lattices of population models")
set(CPACK_PACKAGE_DESCRIPTION "\
trophic compiles the equations of a flow or a map for the processor,
spreads the work over MPI ranks and writes one HDF5 file. It also
follows bifurcations, and reads XPPAUT models.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
# dpkg-shlibdeps finds the libraries; these are the programs and modules.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "openmpi-bin, python3, python3-h5py, python3-matplotlib, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-sympy, python3-xarray")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, paraview")
include(CPack)
