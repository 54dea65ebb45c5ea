#pragma once

#include "trophic/codegen/lanes.hpp"
#include "trophic/model/expression.hpp"

#include <llvm/Config/llvm-config.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <string_view>

namespace trophic::codegen {

/// From LLVM 17 on, all pointers have one type.
inline llvm::Type* pointer_to(llvm::Type* target) {
#if LLVM_VERSION_MAJOR >= 17
    return llvm::PointerType::getUnqual(target->getContext());
#else
    return llvm::PointerType::getUnqual(target);
#endif
}

/// Where operations on `Lanes` go. There is one at a time, while a routine's body runs.
class Emitter {
public:
    Emitter(llvm::Module& target, std::size_t lane_count);
    ~Emitter();
    Emitter(const Emitter&) = delete;
    Emitter& operator=(const Emitter&) = delete;

    static Emitter& current();

    /// Adds a function and moves the builder into it.
    llvm::Function* begin_function(llvm::FunctionType* type, const std::string& name);
    llvm::BasicBlock* new_block();
    /// Begins a new block if this one is long: LLVM's time grows as the square of a block's length.
    void break_long_block();
    llvm::Type* array_type() { return pointer_to(builder.getDoubleTy()); }

    llvm::Module& module;
    llvm::IRBuilder<> builder;
    std::size_t lanes;
    llvm::FixedVectorType* lanes_type;
    /// What the code refers to by its address.
    std::vector<std::shared_ptr<void>> kept;
};

/// Calls SLEEF's vector version of the C function `name`.
Lanes call_sleef(std::string_view name, std::span<const Lanes> arguments);

/// The code of `Op::locate`, `Op::element` or `Op::draw`: a call for each lane.
Lanes emit_lookup(model::Expr node, Lanes argument);

} // namespace trophic::codegen
