# The shared and the static library, both made from cairn_objects.
add_library(cairn SHARED $<TARGET_OBJECTS:cairn_objects>)
target_link_libraries(cairn PRIVATE cairn_dependencies)
target_link_options(cairn PRIVATE LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
# A run path that CMake edits on installing has an empty entry until then: the working folder.
set_target_properties(cairn PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0
                      INSTALL_RPATH_USE_LINK_PATH ON BUILD_WITH_INSTALL_RPATH ON)

# Hidden symbols can still clash in a static link. So the archive holds one merged object, in which
# all but the public functions are local.
add_custom_command(
  OUTPUT cairn.o
  COMMAND ${CMAKE_LINKER} -r -d -o cairn.o $<TARGET_OBJECTS:cairn_objects>
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden --wildcard --keep-global-symbol=cairn_*
          --remove-section=.group cairn.o
  DEPENDS cairn_objects $<TARGET_OBJECTS:cairn_objects>
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(cairn_static STATIC ${PROJECT_BINARY_DIR}/cairn.o)
set_target_properties(cairn_static PROPERTIES OUTPUT_NAME cairn LINKER_LANGUAGE C)

# Plain linker flags, so that a caller need not find the dependencies again.
set(cairn_link_folders "")
set(cairn_link_names "")
foreach(file ${cairn_dependency_files})
  cmake_path(GET file PARENT_PATH folder)
  if(folder AND NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
    list(APPEND cairn_link_folders -L${folder})
  endif()
  string(REGEX REPLACE "^(.*/lib)?([^/.]+)[^/]*$" "-l\\2" name ${file})
  list(APPEND cairn_link_names ${name})
endforeach()
set(cairn_link_flags ${cairn_link_folders} ${cairn_link_names} -lm)
list(REMOVE_DUPLICATES cairn_link_flags)
target_link_libraries(cairn_static INTERFACE ${cairn_link_flags})

foreach(library cairn cairn_static)
  target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>
                                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  add_library(Cairn::${library} ALIAS ${library})
endforeach()
